import { expect, test } from 'vitest';
import { createService } from '../../src/service/service.ts';
import { Client, folderForTest, serviceForTest } from '../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../helpers/suite.ts';
import { exchange, head } from './raw.ts';

const languages: string[] = [];

async function ask(url: string, headers: Record<string, string>): Promise<string> {
  const { status, body } = await exchange(url, head('GET /v1/tenants', headers));
  return verdict({ status, body: JSON.parse(body) });
}

test('an open service takes everyone as the admin, but no foreign Host or Origin', async () => {
  const { url } = await serviceForTest({ languages, allowedHosts: ['Scripts.test'] });
  for (const host of ['localhost:8080', 'LOCALHOST.', '127.0.0.1:1', '[::1]:8080', 'scripts.test']) {
    expect(await ask(url, { host }), host).toBe('200');
  }
  for (const host of [
    'other.test',
    'localhost.other.test',
    '127.0.0.1.other.test',
    'localhost@other.test',
    '192.0.2.1',
  ]) {
    expect(await ask(url, { host }), host).toBe('403 foreign_host');
  }
  const host = 'localhost:8080';
  for (const origin of ['http://localhost:8080', 'http://127.0.0.1:8080']) {
    expect(await ask(url, { host, origin }), origin).toBe('200');
  }
  for (const origin of ['https://other.test', 'http://localhost:3000', 'http://other.test:8080', 'null']) {
    expect(await ask(url, { host, origin }), origin).toBe('403 foreign_origin');
  }
});

test('without keys the service will not leave loopback unasked', async () => {
  await expect(createService({ host: '0.0.0.0', dataDir: folderForTest() })).rejects.toThrow('--allow-anonymous');
});

test('--allow-anonymous answers to addresses, and still to no foreign name', async () => {
  const { url } = await serviceForTest({ languages, allowAnonymous: true });
  expect(await ask(url, { host: '192.0.2.1:8080' })).toBe('200');
  expect(await ask(url, { host: 'other.test' })).toBe('403 foreign_host');
});

test('with keys, the probes stay open, and a route that says nothing takes the admin key', async () => {
  const options = { port: 0, workers: 1, languages, logLevel: 'silent', adminKey: ADMIN_KEY } as const;
  const service = await createService({ ...options, dataDir: folderForTest() });
  try {
    service.app.get('/added', async () => ({}));
    const admin = new Client(await service.listen(), ADMIN_KEY);
    const [nobody, tenant] = [admin.as(null), await admin.tenant('acme')];
    for (const path of ['/healthz', '/readyz', '/openapi.yaml'])
      expect(verdict(await nobody.send('GET', path))).toBe('200');
    const answers = await Promise.all([nobody, tenant, admin].map((client) => client.send('GET', '/added')));
    expect(answers.map(verdict)).toEqual(['401 unauthorized', '403 forbidden', '200']);
    expect((await nobody.fetch('/v1/tenants', { method: 'HEAD' })).status).toBe(401);
    expect(verdict(await nobody.send('GET', '/%76%31/tenants'))).toBe('401 unauthorized');
    expect(await ask(admin.url, { host: 'other.test', authorization: `bearer ${ADMIN_KEY}` })).toBe('200');
  } finally {
    await service.close();
  }
});
