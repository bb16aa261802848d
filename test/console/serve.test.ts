import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROUTES } from '../../src/http/routes/index.ts';
import { type Client, startService, type TestService } from '../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../helpers/suite.ts';

let service: TestService;
let visitor: Client;
beforeAll(async () => {
  service = await startService({ languages: [], adminKey: ADMIN_KEY });
  visitor = service.as(null);
});
afterAll(() => service?.close());

const linksIn = (html: string): string[] => [...html.matchAll(/(?:href|src)="(.*?)"/g)].map(([, url = '']) => url);

async function assetPath(extension: string): Promise<string> {
  return `/${linksIn(await visitor.text('/')).find((url) => url.endsWith(extension))}`;
}

/** `fetch` would undo the compression. */
function getRaw(path: string, encodings: string): Promise<{ encoding?: string; bytes: Buffer }> {
  return new Promise((resolve, reject) => {
    get(service.url + path, { headers: { 'accept-encoding': encodings } }, (response) => {
      buffer(response).then((bytes) => resolve({ encoding: response.headers['content-encoding'], bytes }), reject);
    }).on('error', reject);
  });
}

test.for(['/', '/docs'])(
  '%s takes no key, has a strict policy, and links only to what is served here',
  async (path) => {
    const { status, headers, text } = await visitor.send('GET', path);
    expect([status, headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
    const policy = headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|\*|data:|https?:/);
    const links = new Set(linksIn(text));
    expect(links.size).toBeGreaterThan(4);
    for (const link of links) {
      expect(link).not.toMatch(/^\/|:/);
      if (link.startsWith('#')) expect(text).toContain(`id="${link.slice(1)}"`);
      else expect((await visitor.send('GET', `/${link}`)).status, link).toBe(200);
    }
  },
);

test('each visit gets a nonce of its own', async () => {
  const nonces = [await visitor.send('GET', '/'), await visitor.send('GET', '/')].map(({ headers, text }) => {
    const nonce = /'nonce-(.{20,}?)'/.exec(headers.get('content-security-policy') ?? '')?.[1];
    expect(text).toContain(`nonce="${nonce}"`);
    return nonce;
  });
  expect(nonces[0]).not.toBe(nonces[1]);
});

test('assets come compressed as the browser asks', async () => {
  const path = await assetPath('.js');
  const offers = ['identity', 'gzip, deflate, br', 'gzip, br;q=0'];
  const [plain, brotli, gzip] = await Promise.all(offers.map((offer) => getRaw(path, offer)));
  expect([plain.encoding, brotli.encoding, gzip.encoding]).toEqual([undefined, 'br', 'gzip']);
  expect(brotliDecompressSync(brotli.bytes).equals(plain.bytes)).toBe(true);
  expect(gunzipSync(gzip.bytes).equals(plain.bytes)).toBe(true);
  expect(brotli.bytes.length).toBeLessThan(160 * 1024);
});

test('assets are kept for good, and the reference is revalidated', async () => {
  expect((await visitor.send('GET', await assetPath('.css'))).headers.get('cache-control')).toContain('immutable');
  const { headers } = await visitor.send('GET', '/docs');
  expect(headers.get('cache-control')).toBe('no-cache');
  expect((await visitor.fetch('/docs', { headers: { 'if-none-match': `${headers.get('etag')}` } })).status).toBe(304);
});

test('only the built assets are served', async () => {
  for (const name of ['missing.js', '..%2Fkey', '..%2F..%2F..%2F..%2Fpackage.json', '__proto__']) {
    expect(verdict(await visitor.send('GET', `/assets/${name}`)), name).toBe('404 not_found');
  }
});

test("the bundled libraries' licences are served, those of indirect ones too", async () => {
  const notices = await visitor.text(await assetPath('.txt'));
  for (const name of ['@codemirror/view', 'style-mod', 'preact', 'uplot']) {
    expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n\\n[^]{0,200}Copyright`, 'm'));
  }
});

test('the reference has every route, and the fields of nested objects', async () => {
  const page = await visitor.text('/docs');
  for (const { operationId } of Object.values(ROUTES).flat()) expect(page).toContain(`id="${operationId}"`);
  for (const field of ['error.line', 'blocks[].stack[].function', 'checkHeap.each']) {
    expect(page).toContain(`<code>${field}</code>`);
  }
});
