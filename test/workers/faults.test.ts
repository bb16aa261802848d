// A worker that dies or hangs is replaced, and costs only its own job.
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, test } from 'vitest';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, startService, until } from '../helpers/service.ts';
import { type TenantClient, useService, verdict } from '../helpers/suite.ts';

const RESTARTS = 'guardzone_worker_restarts_total';

const fixture = useService(startService, { workerFile: fileURLToPath(new URL('faulty-entry.mjs', import.meta.url)) });
let tenant: TenantClient;
let neighbour: Job;
let restartsBefore: number;

// The neighbour holds one of the two workers, so any later job needs the other's replacement.
beforeEach(async () => {
  tenant = await fixture.tenant();
  neighbour = await fixture.admin.start(spin());
  restartsBefore = (await fixture.admin.metric(RESTARTS)) as number;
  return () => fixture.admin.send('DELETE', `/v1/jobs/${neighbour.id}`);
});

async function expectOnlyOneLoss({ id }: Job): Promise<void> {
  expect(verdict(await tenant.send('GET', `/v1/jobs/${id}/memory/active`))).toBe('404 no_report');
  expect((await tenant.load()).reservedBytes).toBe(0);
  expect((await tenant.run(lua('return 1'))).status).toBe('ok');
  expect(await fixture.admin.metric(RESTARTS)).toBe(restartsBefore + 1);
  expect((await fixture.admin.cancel(neighbour.id)).error?.line).toBe(2);
}

test.each(['exit', 'throw'])('a worker that fails by %s ends its job as internal_error', async (name) => {
  const job = await tenant.run(lua('', { name }));
  expect(job).toMatchObject({ status: 'internal_error', error: { message: expect.stringContaining('worker failed') } });
  await expectOnlyOneLoss(job);
});

test('a worker that hangs is ended after the deadline', async () => {
  const job = await tenant.run(lua('', { name: 'hang', limits: { timeMs: 1 } }));
  expect(job.status).toBe('time_limit');
  await expectOnlyOneLoss(job);
});

test('a worker that hangs is ended after a cancellation, and those who asked it something are answered', async () => {
  const { id } = await tenant.submit(spin({ name: 'hang' }));
  await until(async () => (await tenant.job(id)).status === 'running');
  const asked = tenant.send('POST', `/v1/jobs/${id}/memory/validate`);
  const job = await tenant.cancel(id);
  expect([job.status, verdict(await asked)]).toEqual(['cancelled', '409 job_ended']);
  await expectOnlyOneLoss(job);
});
