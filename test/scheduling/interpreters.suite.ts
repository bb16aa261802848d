// Kept interpreters: what carries over, the order of their jobs, their leases, and how they end.
import { describe, expect, test } from 'vitest';
import type { Interpreter } from '../../src/model/interpreter.ts';
import { MIB } from '../../src/model/size.ts';
import { type Kept, keep, LUA, NOTHING_KEPT, needing, TCL } from '../helpers/interpreters.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Dump, type Job, type Load, type Problem, until } from '../helpers/service.ts';
import { type StartService, type TenantClient, useService, verdict } from '../helpers/suite.ts';
import { sendOnce } from './idempotency.suite.ts';

export function interpretersSuite(start: StartService): void {
  describe('kept interpreters', () => {
    const fixture = useService(start, { languages: ['lua5.4', 'tcl8.6', 'lua5.3'], memoryBudgetBytes: 400 * MIB });
    /** It is made on the node that runs jobs, and then used through the one that callers talk to. */
    const maker = (tenant: TenantClient) => tenant.at(fixture.admin.runnerUrl ?? tenant.url);
    const make = (tenant: TenantClient, body: object = {}): Promise<Kept> =>
      keep(maker(tenant), { ...(!('script' in body) && { language: 'lua' }), ...body }, tenant);
    const refuse = (tenant: TenantClient, body: object) =>
      maker(tenant).send<Problem>('POST', '/v1/interpreters', { language: 'lua', ...body });

    describe.each([LUA, TCL])('$language', (says) => {
      const { language, file } = says;

      test('globals, files and env carry over, errors included, and no other interpreter sees them', async () => {
        const tenant = await fixture.tenant();
        const given = { language, files: { given: 'text' }, env: { WHO: 'me' } };
        const [kept, other] = [await make(tenant, given), await make(tenant, given)];
        expect(kept.made).toMatchObject({ language, tenant: tenant.id, script: null, lastJob: null, idleMs: 300_000 });
        await Promise.all([kept.run(says.set('one')), other.run(says.set('other'))]);
        const failed = await kept.run(`${says.append('+two')}\n${says.write}\n${says.fail}`);
        expect(failed).toMatchObject({ status: 'error', interpreter: kept.id, error: { file: `${file}#2`, line: 3 } });
        const last = await kept.run(says.readAll);
        expect(last.result).toBe('one+two text written me');
        expect((await other.run(says.get)).result).toBe('other');
        expect(await kept.get()).toMatchObject({ lastJob: last.id, memory: last.memory });
        expect(await tenant.job(last.id)).toEqual(last);
      });

      test('a job names its source as errors do, the job before it, and the setup job', async () => {
        const tenant = await fixture.tenant();
        const kept = await make(tenant, { language, files: { given: 'text' } });
        const [first, stopped, failed] = [
          await kept.run(says.set('one')),
          await kept.run(says.exit),
          await kept.run(says.fail),
        ];
        const { setupJob } = first;
        expect([first.sourceFile, first.previousJob]).toEqual([`${file}#1`, undefined]);
        expect(stopped).toMatchObject({ sourceFile: `${file}#2`, previousJob: first.id, setupJob });
        expect(failed).toMatchObject({
          sourceFile: `${file}#2`,
          previousJob: stopped.id,
          error: { file: `${file}#2` },
        });
        expect(await tenant.get(`/v1/jobs/${setupJob}/request`)).toMatchObject({ files: { given: 'text' } });
      });

      test('a job that is stopped or exits leaves it exactly as it was', async () => {
        const kept = await make(await fixture.tenant(), { language, ...needing(2) });
        const { memory } = await kept.run(says.set('before'));
        const dump = await kept.dump();
        const change = (rest: string): string => `${says.set('after')}\n${rest}`;
        const stopped = [
          await kept.run(change(says.exit)),
          await kept.run(change(says.hoard)),
          await kept.run(change(says.spin), { limits: { timeMs: 10 } }),
          await kept.run(change(says.hoard), { debug: { breakOnMalloc: memory.totalMallocs + 500 } }),
          await kept.client.cancel((await kept.start(change(says.spin))).id),
        ];
        expect(stopped.map(({ status }) => status).join(' ')).toBe('ok memory_limit time_limit breakpoint cancelled');
        expect(await kept.get()).toMatchObject({ memory, lastJob: stopped.at(-1)?.id });
        expect(await kept.dump()).toEqual(dump);
        expect((await kept.run(says.get)).result).toBe('before');
      });

      test('its jobs run in order, and those that wait hold up no other job', async () => {
        const tenant = await fixture.tenant();
        const kept = await make(tenant, { language });
        await kept.run(says.set('>'));
        const first = await kept.start(says.spin);
        const waiting: Job[] = [];
        for (const letter of 'abcd') waiting.push(await kept.submit(says.append(letter)));
        const [, second, third] = waiting as [Job, Job, Job];
        expect((await tenant.run(lua('return 1'))).result).toBe(1);
        expect(await tenant.load()).toMatchObject({ runningJobs: 1, queuedJobs: 4, reservedBytes: 16 * MIB });
        expect(await tenant.job(second.id)).toMatchObject({ status: 'queued', interpreter: kept.id });
        expect(await tenant.cancel(second.id)).toMatchObject({ status: 'cancelled', interpreter: kept.id });
        await tenant.ok('PATCH', `/v1/jobs/${third.id}/debug`, { trace: true });
        expect(await tenant.ok('PATCH', `/v1/jobs/${first.id}/debug`, { validate: true })).toMatchObject({
          debug: { validate: true },
        });
        await tenant.cancel(first.id);
        expect((await kept.run(says.get)).result).toBe('>acd');
        expect((await tenant.job(third.id)).debug.trace).toBe(true);
      });

      test("its dump tells jobs apart, is its running job's meanwhile, and outlives the jobs", async () => {
        const tenant = await fixture.tenant();
        const kept = await make(tenant, { language });
        const large = ({ sites }: Dump): string[] =>
          sites.flatMap(({ file, line, bytes }) => (bytes >= 100_000 ? `${file}:${line}` : [])).sort();
        expect((await kept.dump()).currentBytes).toBe(kept.made.memory.currentBytes);
        for (const source of [says.hold('a'), `\n${says.hold('b')}`]) {
          await tenant.ok('DELETE', `/v1/jobs/${(await kept.run(source)).id}`);
        }
        const running = await kept.start(`${says.hold('c')}\n${says.spin}`);
        await until(async () => large(await kept.dump()).length === 3);
        await until(async () => (await kept.get()).memory.currentBytes > kept.made.memory.currentBytes + 300_000);
        await tenant.cancel(running.id);
        expect(large(await kept.dump())).toEqual([`${file}#1:1`, `${file}#2:2`]);
        const { currentBytes } = (await kept.get()).memory;
        expect(await tenant.text(`${kept.path}/memory?format=text`)).toMatch(
          new RegExp(`current bytes allocated +${currentBytes}\n`),
        );
        expect(await tenant.text(`${kept.path}/memory/active?format=text`)).toContain(`${file}#2`);
      });

      test("the tenant's figures count it once, idle or running, and its blocks are freed at its end", async () => {
        const tenant = await fixture.tenant();
        const kept = await make(tenant, { language });
        await kept.run(says.hold('a'));
        const { memory } = await kept.run(says.hold('b'));
        const { totalMallocs, totalFrees, currentBytes, currentPackets } = memory;
        const idle = { currentBytes, currentPackets, runningJobs: 0, interpreters: 1, interpreterBytes: 16 * MIB };
        expect(await tenant.load()).toMatchObject({ ...idle, totalMallocs, totalFrees, reservedBytes: 16 * MIB });
        expect(await fixture.admin.metric(`guardzone_tenant_memory_bytes{tenant="${tenant.id}"}`)).toBe(currentBytes);
        expect(await fixture.admin.metric(`guardzone_interpreters{tenant="${tenant.id}"}`)).toBe(1);

        const running = await kept.start(`${says.hold('c')}\n${says.spin}`);
        await until(async () => (await tenant.job(running.id)).memory.currentBytes > currentBytes + 90_000);
        const during = await until(async () => {
          const load = await tenant.load();
          return load.currentBytes > currentBytes + 90_000 && load;
        });
        const stopped = (await tenant.cancel(running.id)).memory;
        expect(during.currentBytes).toBeLessThanOrEqual(stopped.maximumBytes);
        // Blocks that it had freed come back, and count as new.
        const allMallocs = stopped.totalMallocs + Math.max(currentPackets - stopped.currentPackets, 0);
        expect(await tenant.load()).toMatchObject({ ...idle, totalMallocs: allMallocs });
        await tenant.ok('DELETE', kept.path);
        expect(await tenant.load()).toMatchObject({ ...NOTHING_KEPT, totalFrees: allMallocs });
      });

      test("one from a stored script has its setup's state, and runs it without a source", async () => {
        const tenant = await fixture.tenant();
        const script = { language, setup: says.set('>'), source: `${says.append('x')}\n${says.get}`, ...needing(4) };
        await tenant.ok('PUT', '/v1/scripts/grow', { ...script, files: { given: 'old' } });
        const kept = await make(tenant, { script: 'grow', files: { given: 'new' }, env: { WHO: 'me' } });
        expect(kept.made).toMatchObject({ language, script: 'grow@1', ...needing(4) });
        expect((await kept.run()).result).toBe('>x');
        expect((await tenant.run({ script: 'grow' })).result).toBe('>x');
        await tenant.ok('DELETE', '/v1/scripts/grow');
        const again = await kept.run();
        expect(again).toMatchObject({ result: '>xx', script: 'grow@1' });
        expect((await tenant.run(await tenant.get(`/v1/jobs/${again.id}/request`))).result).toBe('>xxx');
        expect((await kept.run(`${says.write}\n${says.readAll}`)).result).toBe('>xxx new written me');
      });
    });

    test('random numbers go on from job to job, unless one has a seed', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant);
      const draw = 'return math.random(1e9)';
      const { result } = await tenant.run(lua('return {math.random(1e9), math.random(1e9)}', { seed: 7 }));
      expect([(await kept.run(draw, { seed: 7 })).result, (await kept.run(draw)).result]).toEqual(result);
    });

    test('takes a raw body and a batch, large ones too, and gives large answers', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant, { limits: { outputBytes: '4MiB' }, debug: { dumpBlocks: 30_000 } });
      const source = `seen = {} for i = 1, 20000 do seen[i] = {} end --${'-'.repeat(2 * MIB)}`;
      await tenant.send('POST', `/v1/jobs?interpreter=${kept.id}`, source, { 'content-type': 'text/plain' });
      const batch = {
        interpreter: kept.id,
        source: 'seen[#seen + 1] = input return #seen',
        runs: [{ input: 1 }, { input: 2 }],
      };
      expect(await tenant.ok('POST', '/v1/batches', batch)).toMatchObject({
        jobs: [{ result: 20_001 }, { result: 20_002 }],
      });
      expect((await kept.run('io.write(("x"):rep(3e6))')).stdout).toHaveLength(3e6);
      expect((await kept.dump()).blocks.length).toBeGreaterThan(20_000);
    });

    test('a retry with the same key changes it once, and finds its job after its end', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant);
      const request = { interpreter: kept.id, source: 'n = (n or 0) + 1 return n' };
      const { body } = await sendOnce(tenant, 'once', request);
      expect((await sendOnce(tenant, 'once', request)).body).toEqual(body);
      expect((await kept.run('return n')).result).toBe(1);
      await tenant.ok('DELETE', kept.path);
      expect((await sendOnce(tenant, 'once', request)).body).toEqual(body);
    });

    test('says what is wrong with a request', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant, needing(2));
      const job = async (body: object): Promise<string> => {
        const answer = await tenant.send<Problem>('POST', '/v1/jobs', { interpreter: kept.id, source: '', ...body });
        return `${verdict(answer)} ${answer.body.detail}`;
      };
      expect(await job({ source: undefined })).toMatch(/^400 .* not made from a stored script/);
      expect(await job({ files: {} })).toMatch(/^400 .* interpreter or files/);
      expect(await job({ language: 'tcl' })).toMatch(/^400 .* the interpreter's is lua5.4/);
      expect(await job(needing(3))).toMatch(/^400 limit_too_high .* the interpreter's 2/);
      expect((await refuse(tenant, { language: 'lua5.3' })).body.detail).toMatch(
        /^A lua5.3 interpreter cannot be kept/,
      );
      expect(verdict(await refuse(tenant, { language: undefined }))).toBe('400 invalid_request');
      expect(verdict(await refuse(tenant, { idleMs: 86_400_001 }))).toBe('400 invalid_request');
      expect(verdict(await refuse(tenant, { script: 'none' }))).toBe('404 not_found');
      expect(verdict(await tenant.send('POST', `/v1/jobs/${(await kept.run('')).id}/replay`))).toBe('409 conflict');
    });

    test('one whose setup fails is not made, and leases nothing', async () => {
      const tenant = await fixture.tenant();
      await tenant.ok('PUT', '/v1/scripts/picky', {
        language: 'lua',
        setup: 'assert(not os.getenv("NO"))',
        source: '',
      });
      const { body } = await refuse(tenant, { script: 'picky', env: { NO: '1' } });
      expect(body).toMatchObject({ code: 'setup_failed', job: { status: 'error' } });
      expect(await tenant.load()).toMatchObject(NOTHING_KEPT);
    });

    test("another tenant's is not found, and the admin sees all", async () => {
      const [owner, other] = [await fixture.tenant(), await fixture.tenant()];
      const kept = await make(owner);
      const answers = [
        await other.send('GET', kept.path),
        await other.send('GET', `${kept.path}/memory`),
        await other.send('GET', `${kept.path}/memory/active`),
        await other.send('DELETE', kept.path),
        await other.send('POST', '/v1/jobs', { interpreter: kept.id, source: '' }),
        await owner.send('GET', `/v1/interpreters/${crypto.randomUUID()}`),
        await owner.send('GET', '/v1/interpreters/none'),
      ];
      expect(new Set(answers.map(verdict))).toEqual(new Set(['404 not_found']));
      expect(await other.get('/v1/interpreters')).toEqual({ interpreters: [] });
      expect(await owner.get('/v1/interpreters')).toEqual({ interpreters: [kept.made] });
      expect((await fixture.admin.run({ interpreter: kept.id, source: '' })).tenant).toBe(owner.id);
      expect(await fixture.admin.get('/v1/interpreters')).toEqual({ interpreters: [await kept.get()] });
    });

    test("a tenant's may lease half of its budget, and number maxInterpreters", async () => {
      const tenant = await fixture.tenant({ budgetBytes: '20MiB', maxInterpreters: 2 });
      await make(tenant, needing(6));
      expect((await refuse(tenant, needing(5))).body).toMatchObject({
        code: 'conflict',
        detail: expect.stringContaining('half of its budget'),
      });
      const answers = await Promise.all([1, 2, 3].map(() => refuse(tenant, needing(1))));
      expect(answers.map(verdict).sort()).toEqual(['201', '409 conflict', '409 conflict']);
      expect(await tenant.load()).toMatchObject({ reservedBytes: 7 * MIB, interpreters: 2 });
    });

    test('a job that does not fit beside it waits for its end, and does not hold up its jobs', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '20MiB' });
      const kept = await make(tenant, needing(10));
      const large = await tenant.submit(lua('return 1', needing(11)));
      expect((await kept.run('return 2')).result).toBe(2);
      expect((await tenant.job(large.id)).status).toBe('queued');
      await tenant.ok('DELETE', kept.path);
      expect(await tenant.wait(large.id)).toMatchObject({ result: 1, ...needing(11) });
    });

    test('a new one waits for the jobs that have the memory, and its caller can give up', async () => {
      const tenant = await fixture.tenant({ budgetBytes: '20MiB' });
      const running = await tenant.start(spin(needing(16)));
      const hangUp = new AbortController();
      const body = JSON.stringify({ language: 'lua', ...needing(5) });
      const dropped = maker(tenant).fetch('/v1/interpreters', { method: 'POST', body, signal: hangUp.signal });
      const making = make(tenant, needing(5));
      await until(async () => (await tenant.load()).queuedJobs === 2);
      hangUp.abort();
      await expect(dropped).rejects.toThrow();
      await until(async () => (await tenant.load()).interpreters === 1);
      expect(await tenant.load()).toMatchObject({ reservedBytes: 16 * MIB, runningJobs: 1 });
      await tenant.cancel(running.id);
      await making;
      expect(await tenant.load()).toMatchObject({ reservedBytes: 5 * MIB, interpreters: 1 });
    });

    test("with their copies, all together may take half of the service's budget, and stall nobody", async () => {
      const [owner, large, small] = [await fixture.tenant(), await fixture.tenant(), await fixture.tenant()];
      const kept = await make(owner, needing(100));
      expect((await fixture.admin.get<Load>('/v1/memory')).reservedBytes).toBe(200 * MIB);
      expect((await refuse(small, needing(1))).body).toMatchObject({
        code: 'conflict',
        detail: expect.stringContaining("service's memory"),
      });
      const waiting = await large.submit(lua('return 1', needing(201)));
      expect((await small.run(lua('return 2', needing(200)))).result).toBe(2);
      expect((await large.job(waiting.id)).status).toBe('queued');
      await owner.ok('DELETE', kept.path);
      expect((await large.wait(waiting.id)).result).toBe(1);
    });

    test("its jobs count towards maxRunning and take turns with the tenant's others; it does not while idle", async () => {
      const tenant = await fixture.tenant({ maxRunning: 1 });
      const kept = await make(tenant);
      const first = await tenant.start(spin());
      const others = [await tenant.submit(spin()), await tenant.submit(spin())];
      const own = [await kept.submit(LUA.spin), await kept.submit(LUA.spin)];
      const order: string[] = [];
      for (let running = first.id; order.length < 4; order.push(running)) {
        await tenant.cancel(running);
        const jobs = await until(async () => {
          const page = await tenant.get<{ jobs: Job[] }>('/v1/jobs?status=running');
          return page.jobs.length > 0 && page.jobs;
        });
        expect(jobs).toHaveLength(1);
        running = (jobs[0] as Job).id;
      }
      const kinds = order.map((id) => (own.some((job) => job.id === id) ? 'own' : 'other')).join(' ');
      expect(['own other own other', 'other own other own']).toContain(kinds);
      expect(order).toEqual(expect.arrayContaining(others.map(({ id }) => id)));
    });

    test('a tenant that may queue nothing can use one that is idle', async () => {
      const kept = await make(await fixture.tenant({ maxQueued: 0 }));
      await kept.start(LUA.spin);
      expect(verdict(await kept.client.send('POST', '/v1/jobs', { interpreter: kept.id, source: '' }))).toBe(
        '429 queue_full',
      );
    });

    test('deleting it ends its jobs, and returns its lease', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant);
      const [running, queued] = [await kept.start(LUA.spin), await kept.submit('return 1')];
      await tenant.ok('DELETE', kept.path);
      expect(await tenant.load()).toMatchObject({ ...NOTHING_KEPT, runningJobs: 0, queuedJobs: 0 });
      expect((await tenant.job(running.id)).status).toBe('cancelled');
      expect(await tenant.job(queued.id)).toMatchObject({ status: 'cancelled', attempts: 0 });
      expect((await tenant.job(queued.id)).error?.message).toContain(`${kept.id} was deleted`);
      expect(verdict(await tenant.send('GET', kept.path))).toBe('404 not_found');
    });

    test('it expires when it has been idle for idleMs, and not while it has a job', async () => {
      const tenant = await fixture.tenant();
      const kept = await make(tenant, { idleMs: '1s' });
      const job = await kept.run(LUA.spin, { limits: { timeMs: 1200 } });
      const { expiresAt } = await kept.get();
      expect(Date.parse(expiresAt) - Date.parse(job.finishedAt as string)).toBeCloseTo(1000, -2.5);
      await until(async () => (await tenant.send<Interpreter>('GET', kept.path)).status === 404);
      expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(expiresAt) - 5);
      expect(await tenant.load()).toMatchObject(NOTHING_KEPT);
      const node = fixture.admin.at(maker(tenant).url);
      expect(await node.metric(`guardzone_interpreters_ended_total{tenant="${tenant.id}",reason="expired"}`)).toBe(1);
      expect(await node.metric(`guardzone_memory_leased_byte_seconds_total{tenant="${tenant.id}"}`)).toBeGreaterThan(
        2 * 16 * MIB,
      );
    });

    test('amid cancellations and deletions, exactly the jobs that ended well take effect, in order', async () => {
      const tenant = await fixture.tenant();
      const use = async (offset: number): Promise<void> => {
        const kept = await make(tenant, needing(2));
        const jobs: Job[] = [];
        const changes: Promise<unknown>[] = [];
        for (let index = 0; index < 30; index++) {
          const job = await kept.submit(`n = (n or 0) + 1 for i = 1, ${(index % 4) * 1e5} do end return n`);
          jobs.push(job);
          if ((index + offset) % 3 === 0) changes.push(tenant.send('POST', `/v1/jobs/${job.id}/cancel`));
          if (index % 5 === 0) changes.push(tenant.run(lua('return 1')), kept.dump());
        }
        await Promise.all([...changes, tenant.wait((jobs[15 + offset] as Job).id)]);
        await tenant.ok('DELETE', kept.path);
        const ended = await Promise.all(jobs.map(({ id }) => tenant.job(id)));
        const results = ended.filter(({ status }) => status !== 'cancelled').map(({ result }) => result);
        expect(results.length).toBeGreaterThan(5);
        expect(results).toEqual(results.map((_, index) => index + 1));
      };
      await Promise.all([0, 1, 2].map(use));
      expect(await tenant.load()).toMatchObject({ ...NOTHING_KEPT, runningJobs: 0, queuedJobs: 0 });
    });

    test('removing its tenant ends it', async () => {
      const tenant = await fixture.tenant();
      const [idle, busy] = [await make(tenant), await make(tenant)];
      await busy.start(LUA.spin);
      await busy.submit('return 1');
      await fixture.admin.ok('DELETE', `/v1/tenants/${tenant.id}`);
      expect(await fixture.admin.get('/v1/memory')).toMatchObject({ ...NOTHING_KEPT, runningJobs: 0, queuedJobs: 0 });
      expect(verdict(await fixture.admin.send('GET', idle.path))).toBe('404 not_found');
    });
  });
}
