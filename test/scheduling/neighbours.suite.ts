// No tenant holds up another: running jobs give way, and each tenant has bounds of its own.
import { describe, expect, test } from 'vitest';
import { maxThreadsFor } from '../../src/execution/pool.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, type TenantClient, useService, verdict } from '../helpers/suite.ts';

const WORKERS = 2;
const nap = (more: object = {}) => lua('require "system.core".sleep(60)', { limits: { timeMs: 60_000 }, ...more });
const times = (count: number) => ({ runs: Array.from({ length: count }, () => ({})) });

async function queue(tenant: TenantClient, batch: object): Promise<string[]> {
  return (await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', batch)).jobs.map(({ id }) => id);
}

export function neighboursSuite(start: StartService): void {
  describe('neighbours', () => {
    const fixture = useService(start, { workers: WORKERS });

    test.each([
      ['busy', spin],
      ['asleep', nap],
    ])("a tenant's small job runs while another's jobs are %s on every worker", async (_, request) => {
      const [hog, other] = [await fixture.tenant(), await fixture.tenant()];
      const ids = await queue(hog, request(times(40)));
      for (const id of ids.slice(0, WORKERS)) await hog.running(id);
      expect(await other.run(lua('return 1'))).toMatchObject({ status: 'ok', usage: { pausedMs: 0 } });
      expect((await hog.job(ids[0] as string)).status).toBe('running');
    });

    test("a sleeping job does not hold up its own tenant's next", async () => {
      const tenant = await fixture.tenant();
      await queue(tenant, nap(times(2 * WORKERS)));
      expect((await tenant.run(lua('return 1'))).status).toBe('ok');
    });

    test("a tenant's busy jobs do not give way to its own later ones", async () => {
      const [tenant, other] = [await fixture.tenant(), await fixture.tenant()];
      const ids = await queue(tenant, spin(times(12)));
      await tenant.running(ids[0] as string);
      for (let count = 0; count < 5; count++) await other.run(lua('return 1'));
      expect((await tenant.job(ids.at(-1) as string)).status).toBe('queued');
    });

    describe('with more busy tenants than workers', () => {
      const crowd = async (request: object) => {
        const tenants = [];
        for (let count = 0; count < 3 * WORKERS; count++) tenants.push(await fixture.tenant());
        return Promise.all(tenants.map(async (tenant) => ({ tenant, id: (await tenant.start(request)).id })));
      };

      test('the clock of a job that gives way stands still', async () => {
        const jobs = await crowd(lua('while os.clock() < 1 do end', { limits: { timeMs: 1500 } }));
        const ended = await Promise.all(jobs.map(({ tenant, id }) => tenant.wait(id)));
        expect(ended.map(({ status }) => status)).toEqual(jobs.map(() => 'ok'));
        expect(ended.some(({ usage }) => usage.pausedMs > 0)).toBe(true);
      });

      test('each can be read, dumped, validated and cancelled', async () => {
        const jobs = await crowd(spin());
        await until(async () => {
          const standing = await Promise.all(jobs.map(({ tenant, id }) => tenant.job(id)));
          return standing.some(({ usage }) => usage.pausedMs > 0);
        });
        for (const { tenant, id } of jobs) {
          const { sites } = await tenant.get<{ sites: { line: number }[] }>(`/v1/jobs/${id}/memory/active`);
          expect(sites[0]?.line).toBe(1);
          expect(await tenant.ok('POST', `/v1/jobs/${id}/memory/validate`)).toMatchObject({ valid: true });
          expect(await tenant.cancel(id)).toMatchObject({ status: 'cancelled', error: { line: 2 } });
        }
      });
    });

    test('output that grows as it is encoded is stored at its own size, and comes whole by every route', async () => {
      const tenant = await fixture.tenant({ retentionBytes: '6MiB' });
      const source =
        'local s = ("\\0"):rep(1e5 - 1) .. "\\xff" for i = 1, 12 do io.write(s) end io.open("f", "w"):write(s):close()';
      const request = lua(source, { returnFiles: ['f'], limits: { memoryBytes: '1MiB', outputBytes: '16MiB' } });
      const written = Buffer.alloc(1e5).fill(0xff, 1e5 - 1);
      const all = Buffer.concat(Array(12).fill(written));
      const first = await tenant.run(request);
      const [inBatch] = (await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', { ...request, ...times(1) })).jobs;
      const waited = await tenant.wait((await tenant.submit(request)).id);
      // As JSON, any one of them would be past the retention.
      for (const job of [first, inBatch, waited, await tenant.job(first.id)]) {
        expect([job.stdout === String(all), job.stdoutBase64 === all.toString('base64')]).toEqual([true, true]);
        expect(job.files.f.base64 === written.toString('base64')).toBe(true);
      }
      expect((await tenant.dump(first.id)).sites.length).toBeGreaterThan(0);
      const { jobs } = await tenant.get<{ jobs: Job[] }>('/v1/jobs');
      expect(jobs.map(({ outputOmitted }) => outputOmitted)).toEqual([true, true, true]);
      for (let count = 0; count < 3; count++) await tenant.run(request);
      await until(async () => (await tenant.send('GET', `/v1/jobs/${first.id}`)).status === 404);
    });

    test('an error of control characters is cut by the size that it takes as JSON', async () => {
      const { error } = await (await fixture.tenant()).run(lua('error(("\\1"):rep(16000), 0)'));
      expect([error.message.at(0), error.message.slice(-5)]).toEqual(['\u0001', '(cut)']);
      expect(JSON.stringify(error.message).length).toBeLessThan(33_000);
    });

    test('maxRunning keeps jobs waiting, though they would only sleep', async () => {
      const [tenant, other] = [await fixture.tenant({ maxRunning: 1 }), await fixture.tenant()];
      const [first = '', second = ''] = await queue(tenant, nap(times(2)));
      await tenant.running(first);
      await other.run(lua('require "system.core".sleep(0.05)'));
      expect(await tenant.load()).toMatchObject({ runningJobs: 1, queuedJobs: 1 });
      await tenant.cancel(first);
      await tenant.running(second);
    });

    test('maxJobsPerSecond refuses what is past it, until time has passed', async () => {
      const tenant = await fixture.tenant({ maxJobsPerSecond: 3 });
      const tooLarge = await tenant.send<{ detail: string }>('POST', '/v1/batches', lua('', times(4)));
      expect([verdict(tooLarge), tooLarge.body.detail]).toEqual([
        '429 rate_limited',
        expect.stringContaining('batch of 4'),
      ]);
      expect(verdict(await tenant.send('POST', '/v1/batches?wait=false', lua('', times(3))))).toBe('202');
      const answers = await Promise.all(Array.from({ length: 30 }, () => tenant.send('POST', '/v1/jobs', lua(''))));
      expect(answers.map(verdict)).toContain('429 rate_limited');
      await until(async () => (await tenant.send('POST', '/v1/jobs', lua(''))).status === 200);
    });

    test('maxOutputBytes lowers the default, and refuses more', async () => {
      const tenant = await fixture.tenant({ maxOutputBytes: '1KiB' });
      expect((await tenant.run(lua(''))).limits.outputBytes).toBe(1024);
      const answer = await tenant.send('POST', '/v1/jobs', lua('', { limits: { outputBytes: 1025 } }));
      expect(verdict(answer)).toBe('400 limit_too_high');
    });
  });
}

/** For a service of one node. */
export function threadsSuite(start: StartService): void {
  describe('threads', () => {
    const fixture = useService(start, { workers: WORKERS });

    test('a tenant that tries to take every one gets half, and the next tenant half of the rest', async () => {
      let free = maxThreadsFor(WORKERS);
      for (let count = 0; count < 2; count++) {
        const tenant = await fixture.tenant();
        await queue(tenant, nap(times(30)));
        const share = free / 2;
        await until(async () => (await tenant.load()).runningJobs === share);
        free -= share;
        expect((await (await fixture.tenant()).run(lua('require "system.core".sleep(0.3)'))).status).toBe('ok');
        expect((await tenant.load()).runningJobs).toBe(share);
      }
    });
  });
}
