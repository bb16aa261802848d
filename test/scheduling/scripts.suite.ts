// Stored scripts: their versions, their jobs, and what outlives their deletion.
import { describe, expect, test } from 'vitest';
import { MIB } from '../../src/model/size.ts';
import { type Client, type Job, type Problem, until } from '../helpers/service.ts';
import { answering, put } from '../helpers/stored-scripts.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

const replay = (client: Client, { id }: { id: string }, changes = {}) =>
  client.send<Job>('POST', `/v1/jobs/${id}/replay`, changes);

/** Each job counts, draws a number and leaves a file. It answers [count, setup's draw, own draw, file, env, input]. */
const LUA = {
  files: { 'lib.lua': 'return function(text)\n  return text:rep(50000)\nend' },
  setup: 'grow = require "lib"; count = 10; drawn = math.random(1e9)',
  source: `count = count + 1; held = grow(input)
    local was = io.open("left") ~= nil; io.open("left", "w"):close()
    return {count, drawn, math.random(1e9), was, os.getenv("A") .. os.getenv("B"), input}`,
};
const TCL = {
  files: { 'lib.tcl': 'proc grow text {\n  string repeat $text 50000\n}' },
  setup: 'source lib.tcl; set count 10; set drawn [expr {rand()}]',
  source: `incr count; set held [grow $input]
    set was [file exists left]; close [open left w]
    list $count $drawn [expr {rand()}] [expr {$was ? "true" : "false"}] $env(A)$env(B) $input`,
};
const wordsOf = ({ result }: Job): string[] => (Array.isArray(result) ? result.map(String) : String(result).split(' '));

export function scriptsSuite(start: StartService): void {
  describe('a stored script', () => {
    const fixture = useService(start, { languages: ['lua5.4', 'lua5.3', 'tcl8.6'] });

    test.each([
      ['lua5.4', LUA, 'lib.lua'],
      ['lua5.3', LUA, 'lib.lua'],
      ['tcl8.6', TCL, 'lib.tcl'],
    ])('in %s starts each job from its setup, and from nothing of another job', async (language, script, library) => {
      const tenant = await fixture.tenant();
      const stored = await put(tenant, 'count', { language, ...script, env: { A: 'a', B: 'b' } });
      expect([stored.status, stored.body]).toMatchObject([201, { id: 'count', version: 1, language }]);
      expect(await tenant.job(stored.body.setupJob)).toMatchObject({ status: 'ok' });

      const call = { script: 'count', input: 'x', env: { B: 'own' } };
      const { jobs: batch } = await tenant.ok<{ jobs: Job[] }>('POST', '/v1/batches', {
        ...call,
        runs: Array(12).fill({}),
      });
      const first = await tenant.run(call);
      const jobs: Job[] = [first, await tenant.wait((await tenant.submit(call)).id), ...batch];
      const [, drawn] = wordsOf(first);
      for (const job of jobs) {
        expect(job).toMatchObject({ status: 'ok', script: 'count@1', language, warnings: [] });
        expect(wordsOf(job)).toEqual(['11', drawn, expect.anything(), 'false', 'aown', 'x']);
        expect(job.memory.baselineBytes).toBe(stored.body.baselineBytes);
      }
      expect(new Set(jobs.map((job) => wordsOf(job)[2])).size).toBe(jobs.length);
      expect((await replay(tenant, first)).body).toMatchObject({ result: first.result, memory: first.memory });
      expect((await tenant.dump(first.id)).sites[0]).toMatchObject({ file: expect.stringContaining(library), line: 2 });

      const within = (memoryBytes: number) =>
        tenant.send<Job>('POST', '/v1/jobs', { ...call, limits: { memoryBytes } });
      expect((await within(stored.body.baselineBytes + 20_000)).body.status).toBe('memory_limit');
      const tooLow = await within(stored.body.baselineBytes - 1);
      expect([verdict(tooLow), tooLow.text]).toEqual(['400 limit_too_low', expect.stringContaining('count@1')]);
      const limits = { memoryBytes: stored.body.baselineBytes - 1 };
      expect(verdict(await replay(tenant, first, { limits }))).toBe('400 limit_too_low');
    });

    test.each([
      ['lua', { setup: '\nerror("no")', source: '' }, 'error', 'setup.lua'],
      ['lua', { source: '\nreturn (' }, 'syntax_error', 'main.lua'],
      ['lua5.3', { source: '\nreturn (' }, 'syntax_error', 'main.lua'],
      ['lua', { setup: '\nwhile true do end', source: '', limits: { steps: 1000 } }, 'step_limit', 'setup.lua'],
      ['tcl', { setup: '\nerror no', source: '' }, 'error', 'setup.tcl'],
      ['tcl', { source: '\nif {' }, 'syntax_error', 'main.tcl'],
    ])('in %s is not stored if it is %j', async (language, body, status, file) => {
      const tenant = await fixture.tenant();
      const refusal = await put(tenant, 'bad', { language, ...body });
      expect(verdict(refusal)).toBe('422 setup_failed');
      expect(refusal.body.job).toMatchObject({ status, error: { file, line: 2 } });
      expect(await tenant.job(refusal.body.job.id)).toEqual(refusal.body.job);
      expect(await tenant.get('/v1/scripts')).toEqual({ scripts: [] });
    });

    test('has versions that count from 1, never change, and hold for the next request', async () => {
      const tenant = await fixture.tenant();
      for (const [index, answer] of [7, 8, 7].entries()) {
        const stored = await put(tenant, 'n', answering(answer));
        expect([stored.status, stored.body.version]).toEqual([201, index + 1]);
        expect(await tenant.run({ script: 'n' })).toMatchObject({ result: answer, script: `n@${index + 1}` });
        const again = await put(tenant, 'n', { ...answering(answer), language: 'LUA5.4', name: 'main.lua', files: {} });
        expect([again.status, again.body]).toEqual([200, stored.body]);
      }
      expect((await tenant.run({ script: 'n@2' })).result).toBe(8);
      expect(await tenant.get('/v1/scripts/n@2')).toMatchObject({
        version: 2,
        versions: [1, 2, 3].map((version) => ({ version })),
      });

      await tenant.ok('DELETE', '/v1/scripts/n@3');
      expect((await tenant.run({ script: 'n' })).script).toBe('n@2');
      expect(verdict(await tenant.send('POST', '/v1/jobs', { script: 'n@3' }))).toBe('404 not_found');
      expect((await put(tenant, 'n', answering(9))).body.version).toBe(4);
      await put(tenant, 'a', answering(1));
      expect(await tenant.get('/v1/scripts')).toMatchObject({ scripts: [{ id: 'a' }, { id: 'n', version: 4 }] });
    });

    test('that is sent several times at once gets a number for each body', async () => {
      const tenant = await fixture.tenant();
      const same = await Promise.all([1, 1, 1, 1].map((answer) => put(tenant, 'n', answering(answer))));
      expect(same.map(({ status, body }) => `${status} ${body.version}`).sort()).toEqual([
        '200 1',
        '200 1',
        '200 1',
        '201 1',
      ]);
      const others = await Promise.all([2, 3, 4, 5].map((answer) => put(tenant, 'n', answering(answer))));
      expect(others.map(({ body }) => body.version).sort()).toEqual([2, 3, 4, 5]);
      for (const [index, { body }] of others.entries()) {
        expect((await tenant.run({ script: `n@${body.version}` })).result).toBe(index + 2);
      }
    });

    test('is read back as a body that stores the same, and is not copied into its jobs', async () => {
      const tenant = await fixture.tenant();
      const body = {
        language: 'lua5.4',
        main: 'go.lua',
        setup: 'x = require "m"',
        files: { 'go.lua': 'return x', ['__proto__']: { base64: '/wA=' } },
        modules: { m: 'return 5' },
        env: { A: 'é' },
        seed: Number.MAX_SAFE_INTEGER,
        limits: { timeMs: 9000 },
        debug: { stacks: true },
      };
      const { setupJob } = (await put(tenant, 'n', body)).body;
      expect(await tenant.get('/v1/scripts/n/request')).toEqual(body);
      const job = await tenant.run({ script: 'n', input: 1 });
      const request = await tenant.get<object>(`/v1/jobs/${job.id}/request`);
      expect(Object.keys(request).sort().join()).toBe('args,debug,input,language,limits,script,seed,stdin');
      expect(await tenant.run(request)).toMatchObject({ script: 'n@1', result: 5, seed: job.seed, name: 'go.lua' });
      expect(await tenant.get(`/v1/jobs/${setupJob}/request`)).toMatchObject(body);
      expect(await tenant.get(`/v1/jobs/${job.id}/script`)).toMatchObject(body);
    });

    test("gives its jobs defaults, which lie between their own and the tenant's", async () => {
      const tenant = await fixture.tenant({ debug: { trace: true, validate: true } });
      const source = 'io.open("a", "w"):close()';
      const defaults = { limits: { memoryBytes: 32 * MIB, timeMs: 900 }, debug: { trace: false, stacks: true } };
      await put(tenant, 'n', { language: 'lua', source, returnFiles: ['*'], ...defaults });
      expect(await tenant.run({ script: 'n' })).toMatchObject({ ...defaults, files: { a: '' } });
      expect(await tenant.run({ script: 'n', limits: { timeMs: 800 }, debug: { stacks: false } })).toMatchObject({
        limits: { memoryBytes: 32 * MIB, timeMs: 800 },
        debug: { trace: false, stacks: false, validate: true },
      });
      await fixture.admin.ok('PUT', `/v1/tenants/${tenant.id}`, { maxJobBytes: 8 * MIB });
      expect(await tenant.run({ script: 'n' })).toMatchObject({ status: 'ok', limits: { memoryBytes: 8 * MIB } });
    });

    test('is named in the query, with a request or standard input as the body', async () => {
      const tenant = await fixture.tenant();
      await put(tenant, 'n', { language: 'lua', source: 'return {input or false, io.read("a"), os.getenv("A")}' });
      const send = async (query: string, body: string, type: string) =>
        (await tenant.send<Job>('POST', `/v1/jobs?script=n${query}`, body, { 'content-type': type })).body.result;
      expect(await send('', '{"input":1}', 'application/json')).toEqual([1, '']);
      expect(await send('', '{"input":1}', 'application/x-www-form-urlencoded')).toEqual([1, '']);
      expect(await send('@1&env=A=b&memory=1MiB', '{é', 'text/plain')).toEqual([false, '{é', 'b']);
      const large = { stdin: 'a'.repeat(100_000), runs: [{ input: 2, stdin: '' }] };
      expect(await tenant.ok('POST', '/v1/batches?script=n', large)).toMatchObject({ jobs: [{ result: [2, ''] }] });
      expect((await tenant.send('POST', '/v1/jobs?script=n', { script: 'm' })).text).toContain('different scripts');
    });

    test('refuses what contradicts it, and says what', async () => {
      const tenant = await fixture.tenant();
      await put(tenant, 'n', answering(1));
      expect((await tenant.run({ script: 'n', language: 'Lua' })).result).toBe(1);
      const extras = { language: 'tcl', source: '', sourceBase64: '', main: 'a', name: 'a', files: {}, modules: {} };
      for (const [name, value] of Object.entries(extras)) {
        const refusal = await tenant.send<Problem>('POST', '/v1/jobs', { script: 'n', [name]: value });
        expect([verdict(refusal), refusal.body.detail]).toEqual(['400 invalid_request', expect.stringContaining(name)]);
      }
      for (const script of ['', 'n@', 'n@0', 'n@1@1', 'a:b', 'a b', 'n'.repeat(65)]) {
        expect(verdict(await tenant.send('POST', '/v1/jobs', { script }))).toBe('400 invalid_request');
      }
      expect(verdict(await put(tenant, 'n@2', answering(2)))).toBe('400 invalid_request');
      expect((await put(tenant, 'n', { ...answering(2), input: 1 })).body.detail).toContain('each of its jobs');
      expect(verdict(await tenant.send('POST', '/v1/jobs', answering(1)))).toBe('400 unknown_field');
    });

    test('is not changed by a replay of its setup', async () => {
      const tenant = await fixture.tenant();
      const { setupJob } = (await put(tenant, 'n', answering(1))).body;
      const { scriptKey } = await fixture.admin.service.backend.jobs.request(setupJob);
      const again = (await replay(tenant, { id: setupJob }, { debug: { guardBytes: 64 } })).body;
      expect([again.status, scriptKey]).toEqual(['ok', expect.any(String)]);
      expect((await fixture.admin.service.backend.jobs.request(again.id)).scriptKey).toBeUndefined();
    });

    test("is its tenant's own, and goes with it", async () => {
      const [one, other] = [await fixture.tenant(), await fixture.tenant()];
      await put(one, 'n', answering(1));
      const job = await one.run({ script: 'n' });
      for (const [method, path] of [
        ['GET', '/v1/scripts/n'],
        ['GET', '/v1/scripts/n/request'],
        ['GET', `/v1/jobs/${job.id}/script`],
        ['DELETE', '/v1/scripts/n'],
        ['POST', '/v1/jobs?script=n'],
      ]) {
        expect(verdict(await other.send(method, path))).toBe('404 not_found');
      }
      await put(other, 'n', answering(2));
      expect([(await one.run({ script: 'n' })).result, (await other.run({ script: 'n' })).result]).toEqual([1, 2]);

      const { scripts } = fixture.admin.service.backend;
      await put(one, 'deleted', { ...answering(3), returnFiles: ['\ud800', '\0'] });
      const keys = (await scripts.list(one.id)).map(({ key }) => key);
      await one.ok('DELETE', '/v1/scripts/deleted');
      await fixture.admin.ok('DELETE', `/v1/tenants/${one.id}`);
      const heir = await fixture.admin.tenant(one.id);
      expect(verdict(await heir.send('POST', '/v1/jobs', { script: 'n' }))).toBe('404 not_found');
      expect(await Promise.all(keys.map((key) => scripts.setupRequest(one.id, key)))).toEqual([null, null]);
    });

    test('counts against maxScriptBytes until it is deleted', async () => {
      const tenant = await fixture.tenant({ maxScriptBytes: '25kB' });
      const large = (answer: number) => ({ ...answering(answer), files: { data: 'x'.repeat(10_000) } });
      const answers = await Promise.all([1, 2, 3].map((answer) => put(tenant, 'n', large(answer))));
      expect(answers.map(verdict).sort()).toEqual(['201', '201', '409 conflict']);
      expect(answers.find(({ status }) => status === 409).body.detail).toContain('maxScriptBytes');
      await tenant.ok('DELETE', '/v1/scripts/n');
      expect(await put(tenant, 'n', large(4))).toMatchObject({ status: 201, body: { version: 1 } });
    });

    test('has at most 1,000 versions', async () => {
      const tenant = await fixture.tenant();
      const { scripts, tenants } = fixture.admin.service.backend;
      await put(tenant, 'n', answering(0));
      const [settings, { version: _, ...first }] = [await tenants.get(tenant.id), await scripts.find(tenant.id, 'n')];
      const add = (key: string) =>
        scripts.add(settings, { ...first, key, fingerprint: key }, { source: '', restJson: '{}' });
      await Promise.all(Array.from({ length: 999 }, (_, index) => add(`key-${index}`)));
      expect((await put(tenant, 'n', answering(1))).body.detail).toContain('at most 1000 versions');
      await tenant.ok('DELETE', '/v1/scripts/n@500');
      expect((await put(tenant, 'n', answering(1))).body.version).toBe(1001);
    });

    test('that is deleted still serves its queued jobs and replays, and not those of its successor', async () => {
      const tenant = await fixture.tenant({ maxRunning: 1 });
      await put(tenant, 'n', answering(1));
      const ended = await tenant.run({ script: 'n' });
      const blocker = await tenant.start({ language: 'lua', source: 'while true do end', limits: { timeMs: 60_000 } });
      const queued = await tenant.submit({ script: 'n' });
      await tenant.ok('DELETE', '/v1/scripts/n');
      expect(verdict(await tenant.send('POST', '/v1/jobs', { script: 'n@1' }))).toBe('404 not_found');
      expect(verdict(await tenant.send('DELETE', '/v1/scripts/n'))).toBe('404 not_found');
      await tenant.cancel(blocker.id);
      await put(tenant, 'n', answering(2));
      expect(await tenant.wait(queued.id)).toMatchObject({ result: 1, script: 'n@1' });
      expect((await replay(tenant, ended)).body.result).toBe(1);
      expect(await tenant.get(`/v1/jobs/${ended.id}/script`)).toMatchObject({ setup: 'x = 1' });
      expect((await tenant.run({ script: 'n@1' })).result).toBe(2);
    });
  });
}

async function deleteJobs(client: Client): Promise<void> {
  for (const { id } of (await client.get<{ jobs: Job[] }>('/v1/jobs')).jobs)
    await client.ok('DELETE', `/v1/jobs/${id}`);
}

/** It waits twice for `LAST_USE_MS`. */
export function deletedScriptsSuite(start: StartService): void {
  describe('a deleted script', () => {
    const fixture = useService(start);

    test('takes bounded room, and only while a job may need it', async () => {
      const { scripts } = fixture.admin.service.backend;
      const body = { ...answering(1), files: { data: 'x'.repeat(30_000) } };
      const storeAndDelete = async (tenant: Client & { id: string }) => {
        const stored = await put(tenant, 'n', body);
        if (stored.status !== 201) return { ...stored, job: null, isKept: null };
        await tenant.ok('DELETE', `/v1/jobs/${stored.body.setupJob}`);
        const [{ key }, job] = [await scripts.find(tenant.id, 'n'), await tenant.run({ script: 'n' })];
        await tenant.ok('DELETE', '/v1/scripts/n');
        return { ...stored, job, isKept: async () => (await scripts.setupRequest(tenant.id, key)) !== null };
      };
      const [keeper, looper] = [
        await fixture.tenant(),
        await fixture.tenant({ maxScriptBytes: 40_000, retentionBytes: 40_000 }),
      ];
      const kept = await storeAndDelete(keeper);
      const rounds = [];
      for (let round = 0; round < 4; round++) rounds.push(await storeAndDelete(looper));
      expect(rounds.map(verdict)).toEqual(['201', '201', '201', '409 conflict']);
      expect(rounds[3].body.detail).toContain('3 deleted versions');
      await deleteJobs(looper);
      await until(async () => !(await rounds[2].isKept()));
      expect(await kept.isKept()).toBe(true);

      // A replay takes the original's place in keeping it, through the next round of releases.
      const again = (await replay(keeper, kept.job)).body;
      await keeper.ok('DELETE', `/v1/jobs/${kept.job.id}`);
      const last = await storeAndDelete(looper);
      await deleteJobs(looper);
      await until(async () => !(await last.isKept()));
      expect(await keeper.get(`/v1/jobs/${again.id}/script`)).toMatchObject({ setup: 'x = 1' });
    }, 60_000);
  });
}
