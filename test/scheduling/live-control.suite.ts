// Reading and steering a job while it runs, requests that race with its end, and replay.
import { describe, expect, test } from 'vitest';
import { churn, lua, spin } from '../helpers/scripts.ts';
import { type Client, type Job, type Timeline, type Trace, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

const traceOf = (client: Client, id: string, query = '') => client.get<Trace>(`/v1/jobs/${id}/memory/trace${query}`);
const configure = (client: Client, id: string, options: object) =>
  client.ok<Job>('PATCH', `/v1/jobs/${id}/debug`, options);

export function liveControlSuite(start: StartService): void {
  describe('live control', () => {
    const fixture = useService(start);

    test('every job route works in a loop that allocates nothing, and costs no worker', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(spin());
      await until(async () => (await tenant.job(id)).memory.currentBytes > 100_000);
      await until(async () => (await tenant.job(id)).usage.steps > 1_000_000);
      const { memory } = await tenant.job(id);
      const dump = await tenant.dump(id);
      expect(dump).toMatchObject({ currentBytes: memory.currentBytes, currentPackets: memory.currentPackets });
      expect(dump.sites[0]).toMatchObject({ file: 'main.lua', line: 1 });
      expect(await tenant.text(`/v1/jobs/${id}/memory/active?format=text`)).toMatch(/ 1000\d\d @ main\.lua 1 /);
      expect(await tenant.text(`/v1/jobs/${id}/memory?format=text`)).toMatch(/^total mallocs +\d+\n/);
      expect(await traceOf(tenant, id)).toEqual({ events: [], next: 0, dropped: 0 });
      const { samples } = await tenant.get<Timeline>(`/v1/jobs/${id}/memory/timeline`);
      expect(Math.max(...samples.map(({ bytes }) => bytes))).toBe(memory.maximumBytes);
      expect(await tenant.ok('POST', `/v1/jobs/${id}/memory/validate`)).toEqual({
        valid: true,
        packets: memory.currentPackets,
      });
      expect(await configure(tenant, id, { validate: true })).toMatchObject({ debug: { validate: true } });
      expect(await tenant.cancel(id)).toMatchObject({ status: 'cancelled', debug: { validate: true } });
      expect(await fixture.admin.metric('guardzone_worker_restarts_total')).toBe(0);
    });

    test('a trace is switched on and off, and read a page at a time', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(churn());
      await configure(tenant, id, { trace: true });
      await until(async () => (await traceOf(tenant, id, '?limit=1')).dropped > 0);
      await configure(tenant, id, { trace: false });
      const whole = await traceOf(tenant, id, '?limit=10');
      expect(whole.next).toBe(whole.dropped + 10);
      const tail = await traceOf(tenant, id, `?after=${whole.dropped + 4}&limit=6`);
      expect(tail).toEqual({ ...whole, events: whole.events.slice(4) });
      await tenant.cancel(id);
      const last = await traceOf(tenant, id, `?after=${whole.dropped + 99_999}`);
      expect(last).toMatchObject({ events: [{ file: 'main.lua', line: 2 }], next: null, dropped: whole.dropped });
      const text = await tenant.text(`/v1/jobs/${id}/memory/trace?format=text&limit=2`);
      expect(text).toMatch(/^(ck(alloc|free) [0-9a-f]+ \d+ main\.lua \d\n){2}$/);
    });

    test('a queued job starts with the options it was given while it waited', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      const holder = await tenant.start(spin());
      const { id } = await tenant.submit(churn());
      expect(verdict(await tenant.send('POST', `/v1/jobs/${id}/memory/validate`))).toBe('409 job_not_started');
      await configure(tenant, id, { breakOnMalloc: 20_000 });
      await tenant.cancel(holder.id);
      expect(await tenant.wait(id)).toMatchObject({ status: 'breakpoint', error: { line: 2 } });
    });

    test('an option that is not live is refused by name', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(spin());
      const { body } = await tenant.send('PATCH', `/v1/jobs/${id}/debug`, { trace: true, guardBytes: 64 });
      expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('guardBytes') });
      expect((await tenant.job(id)).debug.trace).toBe(false);
    });

    test('validating now finds damage in a running job, and ends it', async () => {
      const tenant = await fixture.tenant();
      const source = 'memory.poke(memory.ckalloc(8), 8, 0)\nwhile true do end';
      const { id } = await tenant.start(spin({ source, debug: { rawMemory: true } }));
      await until(async () => !(await tenant.ok<{ valid: boolean }>('POST', `/v1/jobs/${id}/memory/validate`)).valid);
      expect(await tenant.wait(id)).toMatchObject({
        status: 'heap_corruption',
        error: { message: expect.stringContaining('high guard failed') },
      });
    });

    test("a tenant's toggle reaches its running, queued and later jobs, and nobody else's", async () => {
      const [tenant, other] = [await fixture.tenant({ budgetBytes: '16MiB' }), await fixture.tenant()];
      const running = await tenant.start(churn());
      const queued = await tenant.submit(lua('return {}'));
      const neighbour = await other.start(churn());
      await tenant.ok('PATCH', `/v1/tenants/${tenant.id}/debug`, { trace: true });
      await until(async () => (await traceOf(tenant, running.id, '?limit=1')).events.length > 0);
      await tenant.cancel(running.id);
      for (const job of [await tenant.wait(queued.id), await tenant.run(lua('return {}'))]) {
        expect(job.debug.trace).toBe(true);
        expect((await traceOf(tenant, job.id)).events).not.toEqual([]);
      }
      expect((await tenant.run(lua('', { debug: { trace: false } }))).debug.trace).toBe(false);
      expect((await traceOf(other, neighbour.id)).events).toEqual([]);
      await tenant.ok('PATCH', `/v1/tenants/${tenant.id}/debug`, { trace: false });
      expect((await tenant.run(lua(''))).debug.trace).toBe(false);
    });

    test('many requests at once are each given their own answer', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(spin());
      const paths = ['active', 'trace', 'timeline'].map((part) => `/v1/jobs/${id}/memory/${part}`);
      const asks = Array.from({ length: 10 }, (_, n) => [
        ...paths.map((path) => tenant.send('GET', path)),
        tenant.send('POST', `/v1/jobs/${id}/memory/validate`),
        tenant.send('PATCH', `/v1/jobs/${id}/debug`, n % 2 ? { trace: true } : { traceOnAtMalloc: 1e9 }),
      ]);
      // The client holds each answer to its route's schema.
      expect(new Set((await Promise.all(asks.flat())).map(verdict))).toEqual(new Set(['200']));
      expect((await tenant.job(id)).debug).toMatchObject({ trace: true, traceOnAtMalloc: 1e9 });
    });

    test("a request that races with a job's end gets its final state or a 409, and spares the next job", async () => {
      const tenant = await fixture.tenant({ budgetBytes: '16MiB' });
      const source = 'local kept = string.rep("x", input.bytes)\nfor i = 1, input.turns do local t = {} end';
      for (let round = 0; round < 40; round++) {
        const runs = [{ input: { bytes: 50_000, turns: round * 1500 } }, { input: { bytes: 90_000, turns: 20_000 } }];
        const { jobs } = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', lua(source, { runs }));
        const [raced = '', next = ''] = jobs.map(({ id }) => id);
        const [dump, patched, cancelled] = await Promise.all([
          tenant.dump(raced),
          tenant.send('PATCH', `/v1/jobs/${raced}/debug`, { trace: true }),
          round % 2 ? tenant.send('POST', `/v1/jobs/${raced}/cancel`) : null,
        ]);
        const job = await tenant.wait(raced);
        expect(dump.blocks.filter(({ size }) => size >= 90_000)).toEqual([]);
        expect(verdict(patched)).toBe(job.debug.trace ? '200' : '409 job_ended');
        if (cancelled) expect(verdict(cancelled)).toBe(job.status === 'cancelled' ? '200' : '409 job_ended');
        expect(await tenant.wait(next)).toMatchObject({ status: 'ok', debug: { trace: false } });
        expect((await traceOf(tenant, next)).events).toEqual([]);
      }
    });

    test('a job that has ended refuses changes with 409', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.run(lua(''));
      expect(verdict(await tenant.send('PATCH', `/v1/jobs/${id}/debug`, { trace: true }))).toBe('409 job_ended');
      expect(verdict(await tenant.send('POST', `/v1/jobs/${id}/memory/validate`))).toBe('409 job_ended');
    });

    test("a replay repeats the allocations, so it can break on a block's serial number", async () => {
      const tenant = await fixture.tenant();
      const source = 'kept = {}\nfor i = 1, math.random(50, 500) do kept[i] = {} end\nlarge = string.rep("x", 50000)';
      const first = await tenant.run(lua(source));
      const again = await tenant.ok<Job>('POST', `/v1/jobs/${first.id}/replay`);
      expect(again.id).not.toBe(first.id);
      expect(again).toMatchObject({ seed: first.seed, memory: first.memory });
      const dump = await tenant.dump(first.id);
      expect(await tenant.dump(again.id)).toEqual(dump);
      const debug = { breakOnMalloc: dump.blocks[0]?.serial };
      const broken = await tenant.ok<Job>('POST', `/v1/jobs/${first.id}/replay`, { debug });
      expect(broken).toMatchObject({ status: 'breakpoint', error: { line: 3 } });
    });

    test("a replay changes the limits it names, within the tenant's", async () => {
      const tenant = await fixture.tenant({ maxJobBytes: '8MiB' });
      const limits = { memoryBytes: '1MiB', timeMs: 30_000 };
      const { id, status } = await tenant.run(lua('return #string.rep("x", 2e6)', { limits }));
      expect(status).toBe('memory_limit');
      const replay = (memoryBytes: string) => tenant.send('POST', `/v1/jobs/${id}/replay`, { limits: { memoryBytes } });
      expect((await replay('8MiB')).body).toMatchObject({ result: 2e6, limits: { timeMs: 30_000 } });
      expect(verdict(await replay('9MiB'))).toBe('400 limit_too_high');
    });
  });
}
