// A request that is sent again under its `Idempotency-Key` gets the same jobs, and nothing runs twice.
import { describe, expect, test } from 'vitest';
import { lua, spin } from '../helpers/scripts.ts';
import { type Answer, type Client, type Job, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

type Made = Job & { jobs: Job[] };

export function sendOnce(client: Client, key: string, body?: unknown, path = '/v1/jobs'): Promise<Answer<Made>> {
  return client.send('POST', path, body, { 'idempotency-key': key });
}

export const listJobs = async (client: Client): Promise<Job[]> =>
  (await client.get<{ jobs: Job[] }>('/v1/jobs?limit=1000')).jobs;

const idsOf = ({ body }: Answer<Made>): string[] => (body.jobs ?? [body]).map(({ id }) => id);
const random = lua('return math.random(1 << 40)');

export function idempotencySuite(start: StartService): void {
  describe('an Idempotency-Key', () => {
    const fixture = useService(start);

    test('gives the same job, batch or replay again, whether or not either caller waits', async () => {
      const tenant = await fixture.tenant();
      const original = await tenant.run(random);
      const requests = {
        '/v1/jobs': random,
        '/v1/batches': { ...random, runs: [{ input: 1 }, {}, {}] },
        [`/v1/jobs/${original.id}/replay`]: { debug: { trace: true } },
      };
      for (const [path, body] of Object.entries(requests)) {
        for (const query of ['', '?wait=false']) {
          const first = await sendOnce(tenant, path + query, body, path + query);
          const again = await sendOnce(tenant, path + query, body, path);
          const unwaited = await sendOnce(tenant, path + query, body, `${path}?wait=false`);
          expect([again.status, idsOf(again), unwaited.text]).toEqual([200, idsOf(first), again.text]);
          if (query === '') expect(again.body).toEqual(first.body);
          expect([first, again].map(({ headers }) => headers.get('idempotent-replayed'))).toEqual([null, 'true']);
        }
      }
      expect(await listJobs(tenant)).toHaveLength(1 + 2 * 5);
    });

    test('makes one job of many requests at the same moment, and charges the rate for one', async () => {
      const tenant = await fixture.tenant({ maxJobsPerSecond: 1 });
      const answers = await Promise.all(Array.from({ length: 20 }, () => sendOnce(tenant, 'k', random)));
      const jobs = await listJobs(tenant);
      expect(jobs).toMatchObject([{ status: 'ok', attempts: 1 }]);
      for (const { body } of answers) expect(body).toEqual(jobs[0]);
    });

    test('is refused with another body, query or route, and not for another spelling', async () => {
      const tenant = await fixture.tenant();
      const { body: job } = await sendOnce(tenant, 'k', lua('return 1', { limits: { timeMs: 9000 } }));
      const respelt = '{ "limits": {"timeMs": "9s"}, "seed": null, "source": "return 1", "language": "lua5.4" }';
      expect((await sendOnce(tenant, '"k"', respelt)).body).toEqual(job);
      for (const [body, path] of [
        [lua('return 2', { limits: { timeMs: 9000 } }), '/v1/jobs'],
        [lua('return 1', { limits: { timeMs: 9000 }, input: null }), '/v1/jobs'],
        [lua('return 1', { limits: { timeMs: 9000 }, runs: [{}] }), '/v1/batches'],
        [{}, `/v1/jobs/${job.id}/replay`],
      ] as const) {
        expect(verdict(await sendOnce(tenant, 'k', body, path))).toBe('422 idempotency_key_reused');
      }
      const upload = async (source: string, query: string) => {
        const body = new FormData();
        body.set('source', new Blob([source]), 'job.lua');
        const init = { method: 'POST', body, headers: { 'idempotency-key': 'form' } };
        return (await tenant.fetch(`/v1/jobs?language=lua${query}`, init)).status;
      };
      const statuses = [
        await upload('', ''),
        await upload('', ''),
        await upload(' ', ''),
        await upload('', '&env=A=1'),
      ];
      expect(statuses).toEqual([200, 200, 422, 422]);
      expect(await listJobs(tenant)).toHaveLength(2);
    });

    test("is the tenant's own, has a bound, and is not used up by a refusal", async () => {
      const [one, other] = [await fixture.tenant({ maxTimeMs: 1000 }), await fixture.tenant()];
      const key = 'k'.repeat(255);
      expect(verdict(await sendOnce(one, key, spin()))).toBe('400 limit_too_high');
      expect((await sendOnce(one, key, lua('return 1'))).body).toMatchObject({ tenant: one.id, result: 1 });
      expect((await sendOnce(other, key, lua('return 2'))).body).toMatchObject({ tenant: other.id, result: 2 });
      for (const bad of ['', `${key}k`]) expect(verdict(await sendOnce(one, bad, random))).toBe('400 invalid_request');
    });

    test('keeps its job running when callers hang up, and is answered while no new job would be taken', async () => {
      const tenant = await fixture.tenant();
      const hangUp = new AbortController();
      const init = { method: 'POST', body: JSON.stringify(spin()), headers: { 'idempotency-key': 'k' } };
      const callers = [1, 2].map(() => tenant.fetch('/v1/jobs', { ...init, signal: hangUp.signal }));
      const { id } = await until(async () => (await listJobs(tenant))[0]);
      await tenant.running(id);
      hangUp.abort();
      await Promise.allSettled(callers);
      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { maxQueued: 0, maxRunning: 1, maxTimeMs: 1 });
      const waiting = sendOnce(tenant, 'k', spin());
      const { status, headers, body } = await sendOnce(tenant, 'k', spin(), '/v1/jobs?wait=false');
      expect([status, headers.get('location'), body.status]).toEqual([202, `/v1/jobs/${id}`, 'running']);
      // It would be a 409 had hanging up cancelled the job.
      await tenant.cancel(id);
      expect((await waiting).body).toMatchObject({ id, status: 'cancelled' });
    });

    test('goes with the last of its jobs, by deletion, by retention or with the tenant', async () => {
      const tenant = await fixture.tenant();
      const send = (client: Client = tenant) => sendOnce(client, 'k', { ...random, runs: [{}, {}] }, '/v1/batches');
      const [first, second] = idsOf(await send());
      await tenant.ok('DELETE', `/v1/jobs/${first}`);
      expect(verdict(await send())).toBe('404 not_found');
      await tenant.ok('DELETE', `/v1/jobs/${second}`);
      expect(idsOf(await send())).not.toContain(second);

      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { retentionMs: 1000 });
      await until(async () => (await listJobs(tenant)).length === 0);
      expect(verdict(await sendOnce(tenant, 'k', lua('return 1')))).toBe('200');

      await fixture.admin.ok('DELETE', `/v1/tenants/${tenant.id}`);
      expect(verdict(await send(await fixture.admin.tenant(tenant.id)))).toBe('200');
    });
  });
}
