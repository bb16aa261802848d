// Running, reading, listing, cancelling and deleting jobs, and batches.
import { describe, expect, test } from 'vitest';
import { lua, spin } from '../helpers/scripts.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

type Page = { jobs: Job[]; next: string | null };

/** Its jobs run one at a time. */
const ONE_AT_A_TIME = { budgetBytes: '16MiB' };

export function jobsSuite(start: StartService): void {
  describe('jobs', () => {
    const fixture = useService(start);

    test('a job is answered when it ends, and reads the same afterwards', async () => {
      const tenant = await fixture.tenant();
      const job = await tenant.run(lua('print("hi") return input.n * 2', { input: { n: 21 } }));
      expect(job).toMatchObject({ tenant: tenant.id, status: 'ok', result: 42, stdout: 'hi\n', attempts: 1 });
      expect(await tenant.job(job.id)).toEqual(job);
      expect(await tenant.wait(job.id)).toEqual(job);
      expect(await tenant.get(`/v1/jobs/${job.id}/memory`)).toEqual(job.memory);
      expect((await tenant.dump(job.id)).currentBytes).toBe(job.memory.currentBytes);
    });

    test('wait=false answers 202 with a Location, which can be waited on', async () => {
      const tenant = await fixture.tenant();
      const { status, headers, body } = await tenant.send<Job>('POST', '/v1/jobs?wait=false', lua('return 7'));
      expect([status, body.status, body.finishedAt]).toEqual([202, 'queued', null]);
      expect(await tenant.get(`${headers.get('location')}?wait=true`)).toMatchObject({ id: body.id, result: 7 });
    });

    test('64-bit integers stay exact in the answer, the stored job and the stored request', async () => {
      const tenant = await fixture.tenant();
      const request = '{"language":"lua","source":"return input + 2","input":9007199254740993}';
      const { text, body } = await tenant.send<Job>('POST', '/v1/jobs', request);
      expect(text).toContain('"result":9007199254740995');
      expect(await tenant.text(`/v1/jobs/${body.id}`)).toContain('"result":9007199254740995');
      expect(await tenant.text(`/v1/jobs/${body.id}/request`)).toContain('"input":9007199254740993');
    });

    test.each([
      ['nothing', Buffer.alloc(0)],
      ['NUL and bytes that are not UTF-8', Buffer.from('return #"a\0b\xff"', 'latin1')],
      ['UTF-16', Buffer.from('\ufeffreturn "é"', 'utf16le')],
    ])('a source of %s is kept as it came', async (_, bytes) => {
      const tenant = await fixture.tenant();
      const type = { 'content-type': 'text/plain' };
      const { body: job } = await tenant.send<Job>('POST', '/v1/jobs?language=lua', bytes, type);
      expect(job.status).toBe('ok');
      const request = await tenant.get<{ source?: string; sourceBase64?: string }>(`/v1/jobs/${job.id}/request`);
      expect(Buffer.from(request.sourceBase64 ?? request.source ?? '?', 'base64')).toEqual(bytes);
      expect(await tenant.run(request)).toMatchObject({ result: job.result, memory: job.memory });
    });

    test('a list pages through every job once, newest first, and filters by status', async () => {
      const tenant = await fixture.tenant();
      const ids: string[] = [];
      for (let n = 0; n < 7; n++) ids.unshift((await tenant.run(lua(n % 2 ? 'error("odd")' : 'return 1'))).id);
      const listed: string[] = [];
      for (let cursor = ''; ; ) {
        const { jobs, next } = await tenant.get<Page>(`/v1/jobs?limit=3${cursor}`);
        expect(jobs.length).toBeLessThanOrEqual(3);
        listed.push(...jobs.map(({ id }) => id));
        if (next === null) break;
        cursor = `&cursor=${next}`;
      }
      expect(listed).toEqual(ids);
      const failed = await tenant.get<Page>('/v1/jobs?status=error');
      expect(failed.jobs.map(({ id }) => id)).toEqual([ids[1], ids[3], ids[5]]);
    });

    test("a list shows the caller's own jobs, and the admin everyone's", async () => {
      const [one, other] = [await fixture.tenant(), await fixture.tenant()];
      const [first, second] = [await one.run(lua('')), await other.run(lua(''))];
      expect((await one.get<Page>('/v1/jobs')).jobs).toEqual([first]);
      expect((await fixture.admin.get<Page>('/v1/jobs?status=ok')).jobs).toEqual([second, first]);
      expect((await fixture.admin.get<Page>(`/v1/jobs?tenant=${other.id}`)).jobs).toEqual([second]);
      expect(verdict(await one.send('GET', `/v1/jobs?tenant=${other.id}`))).toBe('404 not_found');
    });

    test('a list leaves out large output, and says so', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.run(lua('io.write(string.rep("x", 20000))'));
      expect((await tenant.get<Page>('/v1/jobs')).jobs).toMatchObject([{ id, stdout: '', outputOmitted: true }]);
      expect((await tenant.job(id)).stdout).toHaveLength(20_000);
    });

    test('cancelling a running job keeps its output, line and dump', async () => {
      const tenant = await fixture.tenant();
      const source = 'print("before")\nlocal kept = string.rep("x", 100000)\nwhile true do end';
      const { id } = await tenant.start(spin({ source }));
      await until(async () => (await tenant.dump(id)).sites[0]?.line === 2);
      const watcher = tenant.wait(id);
      const job = await tenant.cancel(id);
      expect(job).toMatchObject({ status: 'cancelled', stdout: 'before\n', error: { line: 3 } });
      expect(await watcher).toEqual(job);
      expect((await tenant.dump(id)).sites[0]).toMatchObject({ line: 2, kind: 'string' });
      expect(verdict(await tenant.send('POST', `/v1/jobs/${id}/cancel`))).toBe('409 job_ended');
    });

    test('a queued job that is cancelled never runs', async () => {
      const tenant = await fixture.tenant(ONE_AT_A_TIME);
      const running = await tenant.start(spin());
      const { id } = await tenant.submit(lua('print("ran")'));
      expect(await tenant.cancel(id)).toMatchObject({ status: 'cancelled', stdout: '', attempts: 0 });
      expect(await tenant.dump(id)).toMatchObject({ currentBytes: 0, sites: [] });
      expect((await tenant.job(running.id)).status).toBe('running');
    });

    test('deleting removes a job with its reports, whether it has ended, runs or waits', async () => {
      const tenant = await fixture.tenant(ONE_AT_A_TIME);
      const jobs = [await tenant.run(lua('')), await tenant.start(spin()), await tenant.submit(spin())];
      for (const { id } of jobs.reverse()) {
        expect(verdict(await tenant.send('DELETE', `/v1/jobs/${id}`))).toBe('204');
        for (const part of ['', '/memory', '/memory/active', '/request']) {
          expect(verdict(await tenant.send('GET', `/v1/jobs/${id}${part}`))).toBe('404 not_found');
        }
      }
      expect(await tenant.get('/v1/jobs')).toEqual({ jobs: [], next: null });
      expect(await tenant.load()).toMatchObject({ reservedBytes: 0, runningJobs: 0, queuedJobs: 0 });
    });

    test.each([
      ['/v1/jobs', spin(), 1],
      ['/v1/batches', spin({ runs: [{}, {}, {}] }), 3],
    ])('hanging up on %s cancels the work', async (path, request, count) => {
      const tenant = await fixture.tenant(ONE_AT_A_TIME);
      const hangUp = new AbortController();
      const headers = { 'content-type': 'application/json' };
      const answer = tenant.fetch(path, {
        method: 'POST',
        headers,
        body: JSON.stringify(request),
        signal: hangUp.signal,
      });
      await until(async () => (await tenant.load()).runningJobs === 1);
      hangUp.abort();
      await expect(answer).rejects.toThrow();
      await until(async () => (await tenant.get<Page>('/v1/jobs?status=cancelled')).jobs.length === count);
      expect((await tenant.load()).reservedBytes).toBe(0);
    });

    test('a watcher who hangs up cancels nothing', async () => {
      const tenant = await fixture.tenant();
      const { id } = await tenant.start(spin());
      const hangUp = new AbortController();
      const answer = tenant.fetch(`/v1/jobs/${id}?wait=true`, { signal: hangUp.signal });
      await tenant.dump(id);
      hangUp.abort();
      await expect(answer).rejects.toThrow();
      expect(await tenant.ok('POST', `/v1/jobs/${id}/memory/validate`)).toMatchObject({ valid: true });
      expect((await tenant.cancel(id)).status).toBe('cancelled');
    });

    test('a batch answers in the order of its runs, each a job of its own', async () => {
      const tenant = await fixture.tenant();
      const source = 'assert(input ~= 3, "three") return {input, io.read("a"), arg[1]}';
      const runs = [{ input: 1, stdin: 'in' }, { args: ['own'] }, { input: 3 }];
      const { jobs } = await tenant.ok<Page>('POST', '/v1/batches', lua(source, { input: 0, args: ['all'], runs }));
      expect(jobs.map(({ status, result }) => [status, result])).toEqual([
        ['ok', [1, 'in', 'all']],
        ['ok', [0, '', 'own']],
        ['error', null],
      ]);
      await tenant.ok('DELETE', `/v1/jobs/${jobs[0]?.id}`);
      const replayed = await tenant.ok<Job>('POST', `/v1/jobs/${jobs[1]?.id}/replay`);
      expect(replayed).toMatchObject({ result: [0, '', 'own'], seed: jobs[1]?.seed });
    });

    test('the largest batch runs whole', async () => {
      const tenant = await fixture.tenant();
      const runs = Array.from({ length: 1000 }, (_, input) => ({ input }));
      const { jobs } = await tenant.ok<Page>('POST', '/v1/batches', lua('return input', { runs }));
      expect(jobs.map(({ result }) => result)).toEqual(runs.map(({ input }) => input));
      const tooMany = await tenant.send('POST', '/v1/batches', lua('', { runs: [...runs, {}] }));
      expect(tooMany.body).toMatchObject({ status: 400, detail: 'runs must have at most 1000 items.' });
    });

    test('a batch is queued whole or not at all', async () => {
      const tenant = await fixture.tenant({ ...ONE_AT_A_TIME, maxQueued: 3 });
      await tenant.start(spin());
      const batch = (count: number) => lua('', { runs: Array.from({ length: count }, () => ({})) });
      expect(verdict(await tenant.send('POST', '/v1/batches?wait=false', batch(2)))).toBe('202');
      expect(verdict(await tenant.send('POST', '/v1/batches?wait=false', batch(2)))).toBe('429 queue_full');
      expect((await tenant.load()).queuedJobs).toBe(2);
    });

    test("jobs beyond the tenant's retention go, oldest first, and nobody else's", async () => {
      const [brief, small, other] = [
        await fixture.tenant({ retentionMs: 1000 }),
        await fixture.tenant({ retentionBytes: '256KiB' }),
        await fixture.tenant(),
      ];
      const large = lua('io.write(string.rep("x", 100000))');
      const [kept, running, old] = [await other.run(large), await brief.start(spin()), await brief.run(large)];
      const [oldest, , newest] = [await small.run(large), await small.run(large), await small.run(large)];
      for (const { id } of [old, oldest]) {
        await until(async () => (await fixture.admin.send('GET', `/v1/jobs/${id}`)).status === 404);
      }
      for (const { id } of [kept, running, newest]) expect((await fixture.admin.job(id)).id).toBe(id);
    });
  });
}
