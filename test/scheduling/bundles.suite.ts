// Short jobs travel to a worker together, and no caller can tell. The jobs are given to the backend itself, since only
// that way do they arrive in the same turn of the event loop for certain.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { beforeEach, describe, expect, test } from 'vitest';
import { jobJson } from '../../src/model/job.ts';
import type { JobRequest } from '../../src/model/request.ts';
import { MIB } from '../../src/model/size.ts';
import { lua } from '../helpers/scripts.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, type TenantClient, useService } from '../helpers/suite.ts';

const SPIN = { source: 'while true do end' };

const workerFile = fileURLToPath(new URL('../workers/faulty-entry.mjs', import.meta.url));

export function bundlesSuite(start: StartService): void {
  describe('bundles', () => {
    const fixture = useService(start, { workerFile });
    let tenant: TenantClient;
    let template: JobRequest;

    beforeEach(async () => {
      tenant = await fixture.tenant({ budgetBytes: '32MiB' });
      // The tenant becomes known for short jobs.
      const runs = Array.from({ length: 40 }, () => ({}));
      const request = lua('return input', { runs, limits: { timeMs: 60_000 } });
      const { jobs } = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', request);
      template = await fixture.admin.service.backend.jobs.request(jobs[0].id);
    });

    /** Each job's input is its index. Resolves when the first bundle has left, and before it can have come back. */
    async function runTogether(changes: Partial<JobRequest>[]): Promise<{ id: string; ended: Promise<Job> }[]> {
      const { jobs, tenants } = fixture.admin.service.backend;
      const owner = await tenants.get(tenant.id);
      const runs = changes.map((change, index) => jobs.run(owner, { ...template, inputJson: `${index}`, ...change }));
      await nextTurn();
      await nextTurn();
      return runs.map(({ id, ended }) => ({ id, ended: ended.then((job) => JSON.parse(jobJson(job))) }));
    }

    const allEnded = (runs: { ended: Promise<Job> }[]) => Promise.all(runs.map(({ ended }) => ended));

    test('bundled jobs each get their own result, limit and dump, and are stored and counted', async () => {
      const before = await tenant.load();
      const small = { limits: { ...template.limits, memoryBytes: MIB }, source: 'return #string.rep("x", 2e6)' };
      const runs = await runTogether(Array.from({ length: 100 }, (_, index) => (index === 3 ? small : {})));
      expect((await tenant.load()).reservedBytes).toBeLessThanOrEqual(32 * MIB);
      const jobs = await allEnded(runs);
      expect(jobs.map(({ result, status }) => result ?? status)).toEqual(
        jobs.map((_, n) => (n === 3 ? 'memory_limit' : n)),
      );
      expect(new Set(jobs.map(({ attempts }) => attempts))).toEqual(new Set([1]));
      const bundled = jobs.find(({ warnings }) => warnings.includes('bundled')) as Job;
      expect(await tenant.job(bundled.id)).toEqual(bundled);
      expect((await tenant.dump(bundled.id)).currentBytes).toBe(bundled.memory.currentBytes);
      expect(await tenant.load()).toMatchObject({
        totalMallocs: jobs.reduce((sum, { memory }) => sum + memory.totalMallocs, before.totalMallocs),
        reservedBytes: 0,
        queuedJobs: 0,
      });
    });

    test('a job that lasts runs again alone, though it has damaged its heap by then', async () => {
      const source = 'memory.poke(memory.ckalloc(8), 8, 1) while true do end';
      const damaging = { source, debug: { rawMemory: true }, limits: { ...template.limits, timeMs: 50 } };
      const [job] = await allEnded(await runTogether([damaging, {}]));
      expect(job).toMatchObject({ status: 'heap_corruption', warnings: [], attempts: 1 });
    });

    test('a bundled job has its request read back, and its large output left out of a list', async () => {
      const source = Uint8Array.from([...Buffer.from('io.write(input > 0 and ("x"):rep(17000) or "")--'), 0xff]);
      const more = { source, files: [['a\u00e9', { base64: '/w==' }]], stdin: '\n' };
      const job = await until(async () => {
        const [, second] = await allEnded(await runTogether([more, more]));
        return second.warnings.includes('bundled') && second;
      });
      expect(await tenant.job(job.id)).toEqual(job);
      expect(await tenant.get('/v1/jobs?limit=1')).toMatchObject({ jobs: [{ id: job.id, outputOmitted: true }] });
      expect(await tenant.get(`/v1/jobs/${job.id}/request`)).toMatchObject({
        sourceBase64: Buffer.from(source).toString('base64'),
        files: { aé: { base64: '/w==' } },
        stdin: '\n',
        input: 1,
      });
    });

    test('a long job holds up neither the jobs before it nor those behind, and runs once under live control', async () => {
      const [first, long, ...rest] = await runTogether([{}, { source: `print("once") ${SPIN.source}` }, {}, {}]);
      expect((await allEnded([first, ...rest])).map(({ result }) => result)).toEqual([0, 2, 3]);
      await until(async () => (await tenant.job(long.id)).usage.steps > 100_000);
      expect(await tenant.cancel(long.id)).toMatchObject({ status: 'cancelled', stdout: 'once\n', attempts: 1 });
    });

    test('a job that is cancelled or changed while its bundle is away is so when the bundle is back', async () => {
      const { jobs } = fixture.admin.service.backend;
      const [long, cancelled, changed] = await runTogether([SPIN, {}, SPIN]);
      const asked = [jobs.cancel(cancelled.id), jobs.configure(changed.id, { trace: true }), jobs.cancel(long.id)];
      expect(await Promise.all(asked)).toEqual([true, true, true]);
      expect(await cancelled.ended).toMatchObject({ status: 'cancelled', attempts: 0 });
      expect(await tenant.running(changed.id)).toMatchObject({ debug: { trace: true } });
    });

    test('jobs that free workers can take are not refused for arriving together', async () => {
      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { maxQueued: 0 });
      expect((await allEnded(await runTogether([{}, {}]))).map(({ result }) => result)).toEqual([0, 1]);
    });

    test.each([
      ['exit', 'internal_error'],
      ['hang', 'time_limit'],
    ])('a worker lost to a bundle by %s costs only the job that is to blame', async (name, status) => {
      const jobs = await allEnded(await runTogether([{}, { name, limits: { ...template.limits, timeMs: 1 } }, {}]));
      expect(jobs.map((job) => job.result ?? job.status)).toEqual([0, status, 2]);
    });

    test('a source that is bytes, a failure and an output too large for the shared memory come back as they would alone', async () => {
      const changes = [
        { source: Uint8Array.from([...Buffer.from('return #"'), 0xff, 0xfe, 0x22]) },
        { source: '\nerror("é")' },
        { source: 'io.write(("x"):rep(200000))' },
        { source: 'os.exit(3)' },
      ];
      const essence = ({ status, result, stdout, error, exitCode, memory }: Job) => ({
        status,
        result,
        stdout,
        error,
        exitCode,
        memory,
      });
      const together = await allEnded(await runTogether(changes));
      expect(together.map(({ status }) => status)).toEqual(['ok', 'error', 'ok', 'error']);
      expect([together[0].warnings, together[2].warnings]).toEqual([['bundled'], []]);
      for (const job of together) {
        const { id } = await tenant.ok<Job>('POST', `/v1/jobs/${job.id}/replay?wait=false`);
        expect(essence(await tenant.wait(id))).toEqual(essence(job));
      }
    });

    test('callers that keep coming with short and long jobs each get their own answer, and leave nothing behind', async () => {
      const callers = Array.from({ length: 16 }, async (_, caller) => {
        for (let input = 100 * caller; input < 100 * caller + 40; input++) {
          const source = input % 23 === 0 ? 'while os.clock() < 0.003 do end return input' : 'return input';
          const job = await tenant.run(lua(source, { input, limits: { memoryBytes: MIB } }));
          expect([job.result, job.attempts]).toEqual([input, 1]);
          if (input % 10 === 0) expect(await tenant.job(job.id)).toEqual(job);
        }
      });
      await Promise.all(callers);
      expect(await tenant.load()).toMatchObject({ reservedBytes: 0, queuedJobs: 0, runningJobs: 0 });
    });

    test('jobs that are stored first travel in bundles too, and a long one among them runs alone, once', async () => {
      const source = 'while os.clock() < input do end return input';
      const inputs = Array.from({ length: 100 }, (_, index) => (index === 50 ? 0.02 : 0));
      const runs = inputs.map((input) => ({ input }));
      const queued = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', lua(source, { runs }));
      const jobs = await Promise.all(queued.jobs.map(({ id }) => tenant.wait(id)));
      expect(jobs.map(({ result, attempts }) => [result, attempts])).toEqual(inputs.map((input) => [input, 1]));
      expect(jobs.filter(({ warnings }) => warnings.includes('bundled')).length).toBeGreaterThan(20);
      expect(jobs[50].warnings).toEqual([]);
      expect(await tenant.load()).toMatchObject({ reservedBytes: 0, queuedJobs: 0, runningJobs: 0 });
    });

    test('a change or a cancellation that races with a bundle of stored jobs holds if it was acknowledged', async () => {
      const { jobs } = fixture.admin.service.backend;
      const owner = await fixture.admin.service.backend.tenants.get(tenant.id);
      for (let round = 0; round < 10; round++) {
        const ids = (await jobs.submit(owner, template, Array(24).fill({}))).map(({ id }) => id);
        if (round % 2) await nextTurn();
        const taken = await Promise.all(
          ids.map((id, at) => (at % 2 ? jobs.cancel(id) : jobs.configure(id, { trace: true }))),
        );
        const ended = await Promise.all(ids.map((id) => tenant.wait(id)));
        expect(ended.map(({ status, debug }, at) => (at % 2 ? status === 'cancelled' : debug.trace))).toEqual(taken);
      }
    });
  });
}
