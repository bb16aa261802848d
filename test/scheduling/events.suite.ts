// A job's events, on every language.
import { describe, expect, test } from 'vitest';
import { MAX_STREAMS_PER_TENANT } from '../../src/http/event-streams.ts';
import { ALL_LANGUAGES, answer, follow, PHRASES, script, story, stream } from '../helpers/events.ts';
import { type Job, until } from '../helpers/service.ts';
import { type StartService, useService, verdict } from '../helpers/suite.ts';

const lua = (...lines: string[]) => script({ language: 'lua' }, ...lines);

export function eventsSuite(start: StartService): void {
  describe('events', () => {
    const fixture = useService(start, { languages: ALL_LANGUAGES });

    describe.each(PHRASES)('in $language', (say) => {
      test('come in the order written, and resume after any of them, while the job runs and once it has ended', async () => {
        const tenant = await fixture.tenant();
        const lines = [
          say.err('1'),
          say.out('2'),
          say.keep(say.call('price')),
          say.out('3'),
          say.err('4'),
          say.out('5'),
        ];
        const live = await stream(tenant, script(say, ...lines));
        const { id } = (await live.expect('job')).data;
        await live.expect('call');
        const resumed = await Promise.all(live.seen.map((event) => follow(tenant, id, event.id)));
        await answer(tenant, id, 1, { result: 1 });
        const all = await live.all();
        expect(story(all)).toEqual([
          'job',
          'stderr:1',
          'stdout:2',
          'call:price',
          'stdout:3',
          'stderr:4',
          'stdout:5',
          'end',
        ]);
        expect(all.at(-1)?.data).toEqual(await tenant.job(id));
        for (const [index, reader] of resumed.entries()) expect(await reader.all()).toEqual(all.slice(index + 1));
        for (const [index, event] of all.slice(0, -1).entries()) {
          expect(await (await follow(tenant, id, event.id)).all()).toEqual(all.slice(index + 1));
        }
        expect((await follow(tenant, id, all.at(-1)?.id)).response.status).toBe(204);
      });

      test('reach a reader who comes late, while the script computes', async () => {
        const tenant = await fixture.tenant();
        const { id } = await tenant.start(script(say, say.out('so far'), say.spin));
        const reader = await follow(tenant, id);
        expect((await reader.expect('stdout')).data).toEqual({ text: 'so far' });
        await tenant.cancel(id);
        expect((await reader.expect('end')).data).toMatchObject({ status: 'cancelled', stdout: 'so far' });
      });

      test('keep their order for small jobs that nobody followed', async () => {
        const tenant = await fixture.tenant();
        const request = { ...script(say, say.out('a'), say.err('b'), say.out('c')), functions: undefined };
        const jobs = await Promise.all(Array.from({ length: 30 }, () => tenant.run(request)));
        const { id, stdout, stderr } = jobs.at(-1) as Job;
        expect([stdout, stderr]).toEqual(['ac', 'b']);
        expect(story(await (await follow(tenant, id)).all())).toEqual([
          'job',
          'stdout:a',
          'stderr:b',
          'stdout:c',
          'end',
        ]);
      });

      test("have nothing of a stored script's setup", async () => {
        const tenant = await fixture.tenant();
        const stored = { ...script(say, say.out('job'), say.keep(say.call('price'))), setup: say.out('setup') };
        await tenant.ok('PUT', '/v1/scripts/noisy', stored);
        // With other guards, the setup is run again.
        const reader = await stream(tenant, { script: 'noisy', debug: { guardBytes: 32 } });
        await reader.expect('call');
        expect(story(reader.seen)).toEqual(['job', 'stdout:job', 'call:price']);
      });
    });

    test('follow a job from the queue to a script that sleeps, and to an end in the queue', async () => {
      const tenant = await fixture.tenant({ maxRunning: 1 });
      const nap = lua('print "up"', 'require "system.core".sleep(60)');
      const [first, second, third] = [await tenant.start(nap), await tenant.submit(nap), await tenant.submit(nap)];
      const [reader, other] = [await follow(tenant, second.id), await follow(tenant, third.id)];
      expect((await reader.expect('job')).data.status).toBe('queued');
      await tenant.cancel(first.id);
      await reader.expect('stdout');
      await tenant.cancel(third.id);
      expect([story(reader.seen), story(await other.all())]).toEqual([
        ['job', 'stdout:up\n'],
        ['job', 'end'],
      ]);
    });

    test('never split a character, and give other bytes as base64', async () => {
      const tenant = await fixture.tenant();
      const source = String.raw`io.write("a\xe2\x82") io.stderr:write("!") host.price() io.write("\xac") io.stderr:write("\xff")`;
      const reader = await stream(tenant, lua(source));
      await reader.expect('call');
      await answer(tenant, reader.seen[0].data.id, 1, { result: null });
      expect(story(await reader.all())).toEqual([
        'job',
        'stdout:a',
        'stderr:!',
        'call:price',
        'stdout:€',
        'stderr:</w==>',
        'end',
      ]);
    });

    test('carry a large output and a large call whole, and a reader who takes nothing holds nothing up', async () => {
      const tenant = await fixture.tenant();
      const source = 'for i = 1, 3 do io.write(("€"):rep(5e5)) io.stderr:write(i) end host.price(("y"):rep(2e5))';
      const { id } = await tenant.submit({ ...lua(source), limits: { outputBytes: '8MiB' } });
      const [stalled, live] = [await follow(tenant, id), await follow(tenant, id)];
      expect((await live.expect('call')).data.args).toEqual(['y'.repeat(2e5)]);
      expect((await tenant.job(id)).call?.args).toEqual(['y'.repeat(2e5)]);
      expect((await tenant.get<{ jobs: Job[] }>('/v1/jobs')).jobs[0].call).toBeUndefined();
      expect((await answer(tenant, id, 1, { result: 1 })).body.status).toBe('ok');
      const written = [1, 2, 3].flatMap((turn) => [`stdout:${'€'.repeat(5e5)}`, `stderr:${turn}`]);
      for (const reader of [stalled, await follow(tenant, id)]) {
        expect(story(await reader.all()).join() === ['job', ...written, 'call:price', 'end'].join()).toBe(true);
      }
    });

    test('go on after their reader hangs up, and an Idempotency-Key finds them again', async () => {
      const tenant = await fixture.tenant();
      const [request, key] = [lua('print(host.price())'), { 'idempotency-key': 'once' }];
      const first = await stream(tenant, request, key);
      const call = await first.expect('call');
      first.hangUp();
      const again = await stream(tenant, request, { ...key, 'last-event-id': call.id });
      await answer(tenant, first.seen[0].data.id, 1, { result: 3 });
      expect(story(await again.all())).toEqual(['stdout:3\n', 'end']);
    });

    test("are refused for another tenant's job, a bad id, and one stream too many", async () => {
      const [tenant, other] = [await fixture.tenant(), await fixture.tenant()];
      const { id } = await tenant.run(lua('host.price()'));
      const path = `/v1/jobs/${id}/events`;
      expect(verdict(await other.send('GET', path))).toBe('404 not_found');
      expect(verdict(await tenant.send('GET', path, undefined, { 'last-event-id': 'x' }))).toBe('400 invalid_request');
      const readers = await Promise.all(Array.from({ length: MAX_STREAMS_PER_TENANT }, () => follow(tenant, id)));
      expect(new Set(readers.map(({ response }) => response.status))).toEqual(new Set([200]));
      expect(verdict(await tenant.send('GET', path))).toBe('429 too_many_streams');
      expect((await stream(tenant, lua(''))).response.status).toBe(429);
      expect(story(await (await stream(other, lua(''))).all())).toEqual(['job', 'end']);
      readers[0].hangUp();
      await until(async () => (await follow(tenant, id)).response.ok);
    });
  });
}
