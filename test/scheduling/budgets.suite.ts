// Leases on a tenant's budget, the bounds of the queue, and fairness between tenants.
import { describe, expect, test } from 'vitest';
import { MIB } from '../../src/model/size.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

const needing = (mebibytes: number) => ({ limits: { memoryBytes: mebibytes * MIB } });

export function budgetsSuite(start: StartService): void {
  describe('budgets', () => {
    const fixture = useService(start, { memoryBudgetBytes: 400 * MIB });

    test('a job waits, with a worker free, until its limit can be leased', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '10MiB' });
      const first = await tenant.start(spin(needing(6)));
      const second = await tenant.submit(lua('return 2', needing(6)));
      expect((await (await fixture.tenant()).run(lua('return 1'))).status).toBe('ok');
      expect(await tenant.load()).toMatchObject({
        budgetBytes: 10 * MIB,
        reservedBytes: 6 * MIB,
        runningJobs: 1,
        queuedJobs: 1,
      });
      await tenant.cancel(first.id);
      expect(await tenant.wait(second.id)).toMatchObject({ result: 2, limits: { memoryBytes: 6 * MIB } });
    });

    test.each([
      ['ok', lua('return 1')],
      ['error', lua('error("no")')],
      ['syntax_error', lua('return +')],
      ['memory_limit', lua('local t = {} for i = 1, 1e9 do t[i] = i end', needing(1))],
      ['time_limit', spin({ limits: { timeMs: 20 } })],
      ['step_limit', spin({ limits: { steps: 1000 } })],
      ['output_limit', lua('print("too long")', { limits: { outputBytes: 4 } })],
      ['heap_corruption', lua('memory.poke(memory.ckalloc(8), 8, 0)', { debug: { rawMemory: true } })],
      ['breakpoint', lua('while true do local t = {} end', { debug: { breakOnMalloc: 5000 } })],
    ])('a job that ends as %s has returned its lease when it is answered', async (status, request) => {
      const tenant = await fixture.tenant();
      const job = await tenant.run(request);
      expect(job.status).toBe(status);
      expect(await tenant.load()).toMatchObject({ reservedBytes: 0, currentBytes: 0, runningJobs: 0 });
    });

    test("the tenant's figures move while its job runs, and keep their peak", async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(spin());
      const during = await until(async () => {
        const load = await tenant.load();
        return load.currentBytes > 100_000 && load;
      });
      expect(during.totalMallocs - during.totalFrees).toBe(during.currentPackets);
      const { memory } = await tenant.cancel(id);
      const after = await until(async () => {
        const load = await tenant.load();
        return load.currentBytes === 0 && load;
      });
      expect(after).toMatchObject({ totalFrees: memory.totalMallocs, maximumBytes: memory.maximumBytes });
      expect(await tenant.text(`/v1/tenants/${tenant.id}/memory?format=text`)).toMatch(
        new RegExp(`^maximum bytes allocated +${memory.maximumBytes}$`, 'm'),
      );
    });

    test('lowering a budget stops no running job and strands no queued one', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      const running = await tenant.start(spin(needing(16)));
      const queued = await tenant.submit(lua('return 1', needing(16)));
      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { budgetBytes: '2MiB' });
      expect(await tenant.ok('POST', `/v1/jobs/${running.id}/memory/validate`)).toMatchObject({ valid: true });
      await tenant.cancel(running.id);
      expect(await tenant.wait(queued.id)).toMatchObject({
        status: 'ok',
        limits: { memoryBytes: 2 * MIB },
        warnings: [expect.stringContaining('lowered')],
      });
    });

    test('raising a budget starts the job that waited for it', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      await tenant.start(spin());
      const { id } = await tenant.submit(lua('return 1'));
      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { budgetBytes: '32MiB' });
      expect((await tenant.wait(id)).status).toBe('ok');
    });

    test("defaults shrink to fit the tenant, and limits above the tenant's are refused", async () => {
      const tenant = await fixture.tenant({ budgetBytes: '4MiB', maxTimeMs: 1000 });
      expect((await tenant.run(lua(''))).limits).toMatchObject({ memoryBytes: 4 * MIB, timeMs: 1000 });
      expect((await tenant.send('POST', '/v1/jobs', lua('', needing(5)))).body).toMatchObject({
        code: 'limit_too_high',
        detail: expect.stringMatching(/limits\.memoryBytes.*4194304/),
      });
      expect((await tenant.send('POST', '/v1/jobs', lua('', { limits: { timeMs: 1001 } }))).body).toMatchObject({
        code: 'limit_too_high',
        detail: expect.stringMatching(/limits\.timeMs.*1000/),
      });
    });

    test("the service's own budget holds over all tenants", async () => {
      const [one, other] = [await fixture.tenant(), await fixture.tenant()];
      const first = await one.start(spin(needing(256)));
      const second = await other.submit(lua('return 1', needing(256)));
      await one.dump(first.id);
      expect((await other.job(second.id)).status).toBe('queued');
      await one.cancel(first.id);
      expect((await other.wait(second.id)).status).toBe('ok');
    });

    test('a full queue answers 429 with Retry-After, to that tenant alone, until there is room', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB', maxQueued: 2 });
      await tenant.start(spin());
      const answers = await Promise.all(
        [1, 2, 3, 4].map(() => tenant.send<Job>('POST', '/v1/jobs?wait=false', spin())),
      );
      expect(answers.map(verdict).sort()).toEqual(['202', '202', '429 queue_full', '429 queue_full']);
      expect(answers.find(({ status }) => status === 429)?.headers.get('retry-after')).toMatch(/^[1-9]\d*$/);
      expect(verdict(await tenant.send('POST', '/v1/jobs', lua('')))).toBe('429 queue_full');
      expect((await (await fixture.tenant()).run(lua(''))).status).toBe('ok');
      await tenant.cancel(answers.find(({ status }) => status === 202)?.body.id ?? '');
      expect(verdict(await tenant.send('POST', '/v1/jobs?wait=false', spin()))).toBe('202');
    });

    test('queued bytes are bounded too', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB', maxQueuedBytes: '64KiB' });
      await tenant.start(spin());
      const heavy = lua('', { stdin: 'x'.repeat(40_000) });
      await tenant.submit(heavy);
      expect((await tenant.send('POST', '/v1/jobs?wait=false', heavy)).body).toMatchObject({
        code: 'queue_full',
        detail: expect.stringContaining('maxQueuedBytes'),
      });
    });

    test('a tenant that floods the queue does not keep another out', async () => {
      const [flooder, other] = [await fixture.tenant(), await fixture.tenant()];
      await Promise.all([flooder.start(spin()), flooder.start(spin())]);
      await flooder.ok('POST', '/v1/batches?wait=false', spin({ runs: Array.from({ length: 50 }, () => ({})) }));
      await other.start(spin());
      expect(await flooder.load()).toMatchObject({ runningJobs: 2, queuedJobs: 50 });
    });

    test('small jobs do not overtake a large one that waits for the budget', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      const holder = await tenant.start(spin(needing(1)));
      const large = await tenant.submit(spin(needing(16)));
      const small = await tenant.submit(lua('', needing(1)));
      await tenant.cancel(holder.id);
      await tenant.running(large.id);
      expect((await tenant.job(small.id)).status).toBe('queued');
    });
  });
}
