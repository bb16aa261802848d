// Tenants, their keys, and the walls between them.
import { describe, expect, test } from 'vitest';
import { ROUTES } from '../../src/http/routes/index.ts';
import { MIB } from '../../src/model/size.ts';
import { lua, spin } from '../helpers/scripts.ts';
import type { Job } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

type NewKey = { id: string; key: string };

const METRICS_KEY = 'the-metrics-key-of-the-tests';
const API = Object.values(ROUTES)
  .flat()
  .filter(({ path }) => path.startsWith('/v1/') || path === '/metrics');

/** The routes that name no tenant or job, and so act on the caller's own. Any other must refuse a stranger. */
const ABOUT_THE_CALLER = [
  'POST /v1/jobs',
  'GET /v1/jobs',
  'POST /v1/batches',
  'GET /v1/languages',
  'GET /v1/caller',
  'GET /v1/scripts',
  'PUT /v1/scripts/:id',
  'GET /v1/interpreters',
  'POST /v1/interpreters',
];

export function tenantsSuite(start: StartService): void {
  describe('tenants', () => {
    const fixture = useService(start, { metricsKey: METRICS_KEY });

    test('a tenant is made with the defaults, read, listed and replaced', async () => {
      const { admin } = fixture;
      const created = await admin.send('PUT', '/v1/tenants/acme');
      expect(created).toMatchObject({
        status: 201,
        body: { id: 'acme', budgetBytes: 512 * MIB, maxJobBytes: 256 * MIB, maxTimeMs: 60_000, maxQueued: 1000 },
      });
      expect(await admin.get('/v1/tenants')).toEqual({
        tenants: [created.body, await admin.get('/v1/tenants/default')],
      });
      await admin.ok('PATCH', '/v1/tenants/acme/debug', { trace: true });
      expect(await admin.send('PUT', '/v1/tenants/acme', { budgetBytes: '8 mb' })).toMatchObject({
        status: 200,
        body: { budgetBytes: 8 * MIB, maxJobBytes: 8 * MIB, debug: { trace: true } },
      });
      expect(verdict(await admin.send('DELETE', '/v1/tenants/acme'))).toBe('204');
      expect(verdict(await admin.send('DELETE', '/v1/tenants/acme'))).toBe('404 not_found');
      expect(verdict(await admin.send('DELETE', '/v1/tenants/default'))).toBe('409 conflict');
    });

    test.each(['a%20b', '.hidden', 'a%22b', 'a%0Ab', 'x'.repeat(65)])('%s cannot be the id of a tenant', async (id) => {
      expect(verdict(await fixture.admin.send('PUT', `/v1/tenants/${id}`))).toBe('400 invalid_request');
    });

    test('a key is shown once, and stops working the moment it is revoked', async () => {
      const { admin } = fixture;
      const tenant = await fixture.tenant();
      const keys = `/v1/tenants/${tenant.id}/keys`;
      const { id, key } = await admin.ok<NewKey>('POST', keys);
      expect(await admin.as(key).get('/v1/caller')).toEqual({ tenant: tenant.id, admin: false });
      expect(await admin.text(keys)).toContain(id);
      expect(await admin.text(keys)).not.toContain(key.slice(-32));
      const forged = key.slice(0, -1) + (key.endsWith('0') ? '1' : '0');
      expect(verdict(await admin.as(forged).send('GET', '/v1/jobs'))).toBe('401 unauthorized');
      expect(verdict(await admin.send('DELETE', `/v1/tenants/default/keys/${id}`))).toBe('404 not_found');
      await admin.ok('DELETE', `${keys}/${id}`);
      expect(verdict(await admin.as(key).send('GET', '/v1/jobs'))).toBe('401 unauthorized');
      expect(verdict(await tenant.send('GET', '/v1/jobs'))).toBe('200');
    });

    test('removing a tenant ends its jobs and keys, and a namesake inherits nothing', async () => {
      const { admin } = fixture;
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      const jobs = [await tenant.run(lua('')), await tenant.start(spin()), await tenant.submit(spin())];
      await admin.ok('DELETE', `/v1/tenants/${tenant.id}`);
      const namesake = await admin.tenant(tenant.id);
      expect(verdict(await tenant.send('GET', '/v1/jobs'))).toBe('401 unauthorized');
      for (const { id } of jobs) expect(verdict(await admin.send('GET', `/v1/jobs/${id}`))).toBe('404 not_found');
      expect(await namesake.get('/v1/jobs')).toEqual({ jobs: [], next: null });
      expect(await namesake.get(`/v1/tenants/${tenant.id}/memory`)).toMatchObject({
        totalMallocs: 0,
        reservedBytes: 0,
      });
    });

    test("every route refuses a caller with no key, the metrics key, or another tenant's", async () => {
      const { admin } = fixture;
      const [owner, stranger] = [await fixture.tenant(), await fixture.tenant()];
      const { id: keyId, key } = await admin.ok<NewKey>('POST', `/v1/tenants/${owner.id}/keys`);
      const settings = await owner.get(`/v1/tenants/${owner.id}`);
      const job = await owner.start(spin());
      expect(API.length).toBeGreaterThan(25);
      for (const { method, path: pattern } of API) {
        const name = `${method} ${pattern}`;
        const path = pattern
          .replace(':id', pattern.startsWith('/v1/jobs') ? job.id : owner.id)
          .replace(':keyId', keyId)
          .replace(':callId', '1')
          .replace(/diff$/, `diff?from=${job.id}`);
        const body = method === 'PATCH' ? { trace: true } : pattern.includes('/calls/') ? { result: 1 } : undefined;
        for (const wrong of [null, 'gz_wrong']) {
          const answer = await admin.as(wrong).send(method, path, body);
          expect([verdict(answer), answer.headers.get('www-authenticate')], name).toEqual([
            '401 unauthorized',
            'Bearer',
          ]);
        }
        const scraped = await admin.as(METRICS_KEY).send(method, path, body);
        expect(verdict(scraped), name).toBe(path === '/metrics' ? '200' : '403 forbidden');
        if (ABOUT_THE_CALLER.includes(name)) continue;
        const refusals = pattern.startsWith('/v1/jobs') ? ['404 not_found'] : ['403 forbidden', '404 not_found'];
        expect(refusals, name).toContain(verdict(await stranger.send(method, path, body)));
      }
      expect(await admin.as(key).job(job.id)).toMatchObject({ status: 'running', debug: { trace: false } });
      expect(await owner.get(`/v1/tenants/${owner.id}`)).toEqual(settings);
    });

    test('a tenant cannot administer itself', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '1MiB' });
      const own = `/v1/tenants/${tenant.id}`;
      expect(verdict(await tenant.send('PUT', own, { budgetBytes: '1GiB' }))).toBe('403 forbidden');
      expect(verdict(await tenant.send('POST', `${own}/keys`))).toBe('403 forbidden');
      expect(verdict(await tenant.send('DELETE', own))).toBe('403 forbidden');
    });

    test("the admin reaches a tenant's jobs, and a replay is charged to their tenant", async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.run(lua('return 1'));
      expect(await fixture.admin.ok<Job>('POST', `/v1/jobs/${id}/replay`)).toMatchObject({
        tenant: tenant.id,
        result: 1,
      });
    });
  });
}
