// The HTML of both pages, rendered once by the build. Every URL is relative, so a proxy may serve them under a prefix.
import type { ComponentChildren, VNode } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { ACCESS_SLOT, NONCE_SLOT } from '../files.ts';
import { Masthead } from './masthead.tsx';
import type { OpenApi } from './openapi.ts';
import { Reference } from './reference.tsx';

export interface AssetUrls {
  script: string;
  styles: string;
  icon: string;
  notices: string;
}

function page(title: string, urls: AssetUrls, head: ComponentChildren, body: VNode): string {
  const html = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <title>{title}</title>
        <link rel="icon" href={urls.icon} />
        <link rel="stylesheet" href={urls.styles} />
        {head}
      </head>
      <body>
        {body}
        <footer class="colophon">
          <a href="openapi.yaml">openapi.yaml</a>
          <a href={urls.notices}>Licences</a>
        </footer>
      </body>
    </html>
  );
  return `<!doctype html>${renderToString(html)}`;
}

export function consolePage(urls: AssetUrls): string {
  const head = (
    <>
      <meta name="style-nonce" nonce={NONCE_SLOT} />
      <script type="module" src={urls.script} />
    </>
  );
  const body = (
    <div id="app" data-access={ACCESS_SLOT}>
      <noscript>
        <p class="empty">
          The console needs JavaScript. The <a href="docs">API reference</a> does not.
        </p>
      </noscript>
    </div>
  );
  return page('Guardzone', urls, head, body);
}

export function referencePage(urls: AssetUrls, api: OpenApi): string {
  const body = (
    <div id="app">
      <Masthead current="API" consoleUrl="./" />
      <Reference api={api} />
    </div>
  );
  return page('API reference · Guardzone', urls, null, body);
}
