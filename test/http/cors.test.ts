import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { parseOrigin } from '../../src/model/origin.ts';
import { CHROMIUM } from '../console/browser.ts';
import { lua } from '../helpers/scripts.ts';
import { type Client, serviceForTest } from '../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../helpers/suite.ts';

const languages: string[] = [];
const APP = 'https://app.test';

const preflight = (client: Client, origin: string) =>
  client.as(null).send('OPTIONS', '/v1/jobs', undefined, {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization,content-type',
  });

const corsHeaders = ({ headers }: { headers: Headers }) =>
  Object.fromEntries([...headers].filter(([name]) => /^(access-control|vary)/.test(name)));

test('no other origin is let in unasked', async () => {
  const service = await serviceForTest({ languages, adminKey: ADMIN_KEY });
  const refused = await preflight(service, APP);
  expect([verdict(refused), corsHeaders(refused)]).toEqual(['403 foreign_origin', {}]);
  expect(corsHeaders(await service.send('GET', '/v1/jobs', undefined, { origin: APP }))).toEqual({});
});

test('a named origin passes its preflight without a key, and can read answers and refusals', async () => {
  const service = await serviceForTest({ languages, adminKey: ADMIN_KEY, corsOrigins: ['HTTPS://App.test:443/'] });
  const passed = await preflight(service, APP);
  expect(passed.status).toBe(204);
  expect(corsHeaders(passed)).toMatchObject({
    'access-control-allow-origin': APP,
    'access-control-allow-methods': expect.stringContaining('PATCH'),
    'access-control-allow-headers': 'authorization,content-type',
  });
  for (const [client, path, status] of [
    [service, '/v1/jobs', 200],
    [service.as(null), '/v1/jobs', 401],
    [service, '/v1/nothing', 404],
    [service, '/v1/jobs/%zz', 400],
  ] as const) {
    const answer = await client.send('GET', path, undefined, { origin: APP });
    expect(answer.status).toBe(status);
    expect(corsHeaders(answer)).toEqual({
      'access-control-allow-origin': APP,
      'access-control-expose-headers': expect.stringMatching(/Guardzone-Next.*Location.*Retry-After/),
      vary: 'origin',
    });
  }
  for (const origin of ['http://app.test', 'https://app.test:8443', 'https://app.test.other.test', 'null']) {
    const refused = await preflight(service, origin);
    expect([verdict(refused), corsHeaders(refused)]).toEqual(['403 foreign_origin', { vary: 'origin' }]);
  }
  expect(corsHeaders(await service.send('GET', '/v1/jobs'))).toEqual({ vary: 'origin' });
  expect(corsHeaders(await service.fetch('/docs'))).toEqual({ vary: 'origin, accept-encoding' });
});

test('a service without keys lets in the origins that are named, and never all', async () => {
  const open = await serviceForTest({ languages, corsOrigins: [APP] });
  const ask = async (origin: string) => verdict(await open.send('GET', '/v1/jobs', undefined, { origin }));
  expect([await ask(APP), await ask('https://other.test')]).toEqual(['200', '403 foreign_origin']);
  await expect(serviceForTest({ languages, corsOrigins: ['*'] })).rejects.toThrow('any web page could administer');
  const withKeys = await serviceForTest({ languages, adminKey: ADMIN_KEY, corsOrigins: ['*'] });
  expect((await preflight(withKeys, 'https://other.test')).status).toBe(204);
});

test.each(['app.test', 'localhost:3000', 'https://app.test/page', 'https://*.app.test', 'null'])(
  '%j is no origin',
  (text) => {
    expect(parseOrigin(text)).toBeNull();
  },
);

test.skipIf(CHROMIUM === null)('in a browser, a page on a named origin runs a job, and no other page can', async () => {
  const site = await serviceForTest({ languages });
  const service = await serviceForTest({ languages: ['lua5.4'], adminKey: ADMIN_KEY, corsOrigins: [site.url] });
  const browser = await chromium.launch({ executablePath: CHROMIUM as string });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const headers = { authorization: `Bearer ${ADMIN_KEY}`, 'content-type': 'application/json' };
  const call = { url: `${service.url}/v1/jobs?wait=false`, method: 'POST', headers, body: JSON.stringify(lua('')) };
  const submitFrom = async (origin: string) => {
    await page.goto(`${origin}/healthz`);
    return page.evaluate(async (init) => (await fetch(init.url, init)).headers.get('location'), call);
  };
  expect(await submitFrom(site.url)).toMatch(/^\/v1\/jobs\//);
  await expect(submitFrom(site.url.replace('127.0.0.1', 'localhost'))).rejects.toThrow('Failed to fetch');
});
