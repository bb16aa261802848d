// A script's calls to its caller's functions, on every language.
import { describe, expect, test } from 'vitest';
import { ALL_LANGUAGES, answer, PHRASES, script, story, stream } from '../helpers/events.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

const lua = (...lines: string[]) => script({ language: 'lua' }, ...lines);

export function callsSuite(start: StartService): void {
  describe('host functions', () => {
    const fixture = useService(start, { languages: ALL_LANGUAGES });

    describe.each(PHRASES)('in $language', (say) => {
      const twoCalls = script(say, say.attempt(say.call('price', '"pen"')), say.give(say.call('stock', say.x)));

      test('each answer leads to the next call or the end, and may come twice', async () => {
        const tenant = await fixture.tenant();
        const first = await tenant.send<Job>('POST', '/v1/jobs', twoCalls);
        const { id } = first.body;
        const waiting = {
          status: 'running',
          call: { id: 1, name: 'price', args: ['pen'] },
          limits: { waitMs: 30_000 },
        };
        expect(first).toMatchObject({ status: 202, body: waiting });
        expect(await tenant.send('GET', `/v1/jobs/${id}?wait=true`)).toMatchObject({ status: 202, body: waiting });
        expect(verdict(await answer(tenant, id, 2, { result: 'early' }))).toBe('404 not_found');

        const twice = await Promise.all([1, 2].map(() => answer(tenant, id, 1, { error: 'no such pen' })));
        for (const one of twice)
          expect(one).toMatchObject({ status: 202, body: { call: { id: 2, args: ['no such pen'] } } });
        expect(verdict(await answer(tenant, id, 1, { result: 3 }))).toBe('409 conflict');

        const last = await answer(tenant, id, 2, { result: 'none' });
        expect([last.status, last.body.status, last.body.result, last.body.call]).toEqual([
          200,
          'ok',
          'none',
          undefined,
        ]);
        expect((await answer(tenant, id, 2, { result: 'none' })).body).toEqual(last.body);
        expect(verdict(await answer(tenant, id, 2, { result: 'some' }))).toBe('409 conflict');
      });

      test('a caller who goes away ends the job at waitMs, which timeMs does not count, and an answer is then late', async () => {
        const tenant = await fixture.tenant();
        const reader = await stream(tenant, { ...twoCalls, limits: { timeMs: 300, waitMs: 400 } });
        const { id, status, error, usage } = (await reader.expect('end')).data;
        expect([status, error?.message, error?.line]).toEqual([
          'time_limit',
          expect.stringMatching(/wait limit of 400/),
          1,
        ]);
        expect(usage.pausedMs).toBeGreaterThanOrEqual(400);
        expect(usage.runMs).toBeLessThan(300);
        expect(verdict(await answer(tenant, id, 1, { result: 3 }))).toBe('409 job_ended');
      });

      test('a job that waits keeps its lease, and can be dumped and cancelled', async () => {
        const tenant = await fixture.tenant();
        const { id, limits } = await tenant.run(twoCalls);
        expect(await tenant.load()).toMatchObject({ runningJobs: 1, reservedBytes: limits.memoryBytes });
        expect((await tenant.dump(id)).currentBytes).toBe((await tenant.job(id)).memory.currentBytes);
        expect((await tenant.cancel(id)).status).toBe('cancelled');
        expect(verdict(await answer(tenant, id, 1, { result: 3 }))).toBe('409 job_ended');
      });

      test('a replay is given the answers again, and asks only beyond them', async () => {
        const tenant = await fixture.tenant();
        const { id } = await tenant.run(twoCalls);
        await answer(tenant, id, 1, { error: 'gone' });
        await tenant.cancel(id);
        const replay = await tenant.ok<Job>('POST', `/v1/jobs/${id}/replay`);
        expect(replay.call).toEqual({ id: 2, name: 'stock', args: ['gone'] });
        const ended = (await answer(tenant, replay.id, 2, { result: 'seven' })).body;
        await tenant.ok('DELETE', `/v1/jobs/${id}`);
        const again = await (await stream(tenant, {}, {}, `/v1/jobs/${replay.id}/replay`)).all();
        expect(story(again)).toEqual(['job', 'end']);
        expect(again[1].data).toMatchObject({
          result: 'seven',
          memory: ended.memory,
          usage: { steps: ended.usage.steps },
        });
      });

      test('a replay that asks something else ends, whatever it catches, and says so', async () => {
        const tenant = await fixture.tenant();
        const { id } = await tenant.run(script(say, say.attempt(say.call('price', say.now))));
        await answer(tenant, id, 1, { result: 1 });
        const { status, error } = await tenant.ok<Job>('POST', `/v1/jobs/${id}/replay`);
        expect([status, error?.message]).toEqual([
          'error',
          expect.stringMatching(/diverged.*call 1 is price\(.+\), and was price\(/),
        ]);
      });

      test("an answer is under the job's memory limit", async () => {
        const tenant = await fixture.tenant();
        const { id } = await tenant.run({
          ...script(say, say.keep(say.call('price'))),
          limits: { memoryBytes: '2MiB' },
        });
        expect((await answer(tenant, id, 1, { result: 'x'.repeat(3e6) })).body.status).toBe('memory_limit');
      });

      test("a stored script's jobs call its functions, and its setup cannot", async () => {
        const tenant = await fixture.tenant();
        const stored = { ...script(say, say.give(say.call('stock', say.x))), setup: say.attempt(say.call('price')) };
        await tenant.ok('PUT', '/v1/scripts/shop', stored);
        const { id, call } = await tenant.run({ script: 'shop' });
        expect(call?.args).toEqual([expect.stringContaining('cannot be called in a setup')]);
        await answer(tenant, id, 1, { result: 'ten' });
        expect((await tenant.ok<Job>('POST', `/v1/jobs/${id}/replay`)).result).toBe('ten');
      });

      test.skipIf(!say.canKeep)('a kept interpreter keeps an answer, and its next job counts from 1', async () => {
        const tenant = await fixture.tenant();
        const runner = tenant.at(fixture.admin.runnerUrl ?? tenant.url);
        const made = await runner.ok<Job>('POST', '/v1/interpreters', {
          language: say.language,
          functions: ['price'],
        });
        const first = await tenant.run({ interpreter: made.id, source: say.keep(say.call('price')) });
        await answer(tenant, first.id, 1, { result: 'kept' });
        const second = await tenant.run({
          interpreter: made.id,
          source: say.keep(say.call('stock', say.x)),
          functions: ['stock'],
        });
        expect(second.call).toEqual({ id: 1, name: 'stock', args: ['kept'] });
      });
    });

    test('64-bit integers stay exact both ways', async () => {
      const tenant = await fixture.tenant();
      const asked = await tenant.send<Job>('POST', '/v1/jobs', lua('return host.price(math.maxinteger) - 1'));
      expect(asked.text).toContain('"args":[9223372036854775807]');
      const { text } = await answer(tenant, asked.body.id, 1, '{"result": 9007199254740996}');
      expect(text).toContain('"result":9007199254740995,');
    });

    test('a batch is answered at its first call, although others cannot start', async () => {
      const tenant = await fixture.tenant({ maxRunning: 1 });
      const batch = { ...lua('return host.price(input)'), runs: [{ input: 1 }, { input: 2 }] };
      const { status, body } = await tenant.send<{ jobs: Job[] }>('POST', '/v1/batches', batch);
      const [first, second] = body.jobs;
      expect([status, first.call?.args, second.status]).toEqual([202, [1], 'queued']);
      await until(async () => (await tenant.get<{ jobs: Job[] }>('/v1/jobs?status=running')).jobs[0].call);
      await answer(tenant, first.id, 1, { result: 0 }, '?wait=false');
      expect((await tenant.wait(second.id)).call?.args).toEqual([2]);
    });

    test('an Idempotency-Key gives the same job at its present call', async () => {
      const tenant = await fixture.tenant();
      const path = '/v1/jobs?language=lua&functions=price&waitMs=1m';
      const headers = { 'idempotency-key': 'a', 'content-type': 'text/plain' };
      const send = async () => (await tenant.send<Job>('POST', path, 'host.price() host.price()', headers)).body;
      const { id } = await send();
      await answer(tenant, id, 1, { result: null });
      expect(await send()).toMatchObject({ id, call: { id: 2 }, limits: { waitMs: 60_000 } });
    });

    test('answers count against retentionBytes', async () => {
      const tenant = await fixture.tenant({ retentionBytes: '100KiB' });
      const { id } = await tenant.run(lua('host.price() collectgarbage()'));
      await answer(tenant, id, 1, { result: 'x'.repeat(200_000) });
      await until(async () => (await tenant.send('GET', `/v1/jobs/${id}`)).status === 404);
    });

    test('bad requests and answers are refused, and the call stays open', async () => {
      const [tenant, other] = [await fixture.tenant(), await fixture.tenant()];
      for (const fields of [{ functions: ['a b'] }, { functions: 'price' }, { limits: { waitMs: '2h' } }]) {
        expect(verdict(await tenant.send('POST', '/v1/jobs', { ...lua(''), ...fields }))).toBe('400 invalid_request');
      }
      const { id } = await tenant.run(lua('for i = 1, 3 do host.price() collectgarbage() end'));
      const refusals = [{}, { result: 1, error: 'x' }, { error: 1 }, { value: 1 }, `{"result":${'['.repeat(200)}`];
      expect(await Promise.all(refusals.map(async (body) => verdict(await answer(tenant, id, 1, body))))).toEqual([
        ...Array(3).fill('400 invalid_request'),
        '400 unknown_field',
        '400 too_deep',
      ]);
      expect(verdict(await answer(other, id, 1, { result: 1 }))).toBe('404 not_found');
      const large = { result: 'x'.repeat(6e6) };
      const verdicts: string[] = [];
      for (const callId of [1, 2, 3]) verdicts.push(verdict(await answer(tenant, id, callId, large)));
      expect(verdicts).toEqual(['202', '202', '413 body_too_large']);
      expect((await answer(tenant, id, 3, { result: 1 })).body.status).toBe('ok');
    });
  });
}
