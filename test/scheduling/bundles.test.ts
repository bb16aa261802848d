// Short jobs travel to a worker together, and no caller can tell. The jobs are given to the backend itself, since only
// that way do they arrive in the same turn of the event loop for certain.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, test } from 'vitest';
import { jobJson } from '../../src/model/job.ts';
import type { JobRequest } from '../../src/model/request.ts';
import { MIB } from '../../src/model/size.ts';
import { lua } from '../helpers/scripts.ts';
import { type Job, startService, until } from '../helpers/service.ts';
import { type TenantClient, useService } from '../helpers/suite.ts';

const SPIN = { source: 'while true do end' };

const workerFile = fileURLToPath(new URL('../workers/faulty-entry.mjs', import.meta.url));
const fixture = useService(startService, { workerFile });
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
  const started = await Promise.all(runs);
  await nextTurn();
  await nextTurn();
  return started.map(({ id, ended }) => ({ id, ended: ended.then((job) => JSON.parse(jobJson(job))) }));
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

test('a source that is bytes, a failure and an output too large for the channel come back as they would alone', async () => {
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
