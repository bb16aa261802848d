// What becomes of a job that waits for an answer when its process is killed.
import { describe, expect, test } from 'vitest';
import { answer, follow, PHRASES, script, story, stream } from '../helpers/events.ts';
import type { ServiceProcess } from '../helpers/process.ts';
import type { Job } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';

/** Call it inside a test. Each call of what it gives starts another process on the same store. */
export type Store = () => Promise<() => Promise<ServiceProcess>>;

export function restartsSuite(newStore: Store): void {
  describe('kill -9 between a call and its answer', () => {
    test('the next attempt is given the earlier answers, tells its reader, and must ask the same', async () => {
      const serve = await newStore();
      const first = await serve();
      const waiting = [];
      for (const say of PHRASES) {
        const lines = [say.out('a'), say.keep(say.call('price')), say.out('b'), say.give(say.call('stock', say.x))];
        const reader = await stream(first, script(say, ...lines));
        const { id } = (await reader.expect('job')).data;
        await reader.expect('call');
        await answer(first, id, 1, { result: 'pen' });
        const { id: lastEventId } = await reader.expect('call');
        const diverging = await first.run(script(say, say.keep(say.call('price', say.now))));
        waiting.push({ id, lastEventId, diverging });
      }
      const early = await first.run(script({ language: 'lua' }, 'return host.price()'));
      await first.stop('SIGKILL');

      const second = await serve();
      // The new attempt need not have asked yet.
      expect((await answer(second, early.id, 1, { result: 5 })).body).toMatchObject({ result: 5, attempts: 2 });
      for (const { id, lastEventId, diverging } of waiting) {
        const reader = await follow(second, id, lastEventId);
        expect((await reader.expect('job')).data.attempts).toBe(2);
        expect((await reader.expect('call')).data).toEqual({ id: 2, name: 'stock', args: ['pen'] });
        expect(verdict(await answer(second, id, 1, { result: 'ink' }))).toBe('409 conflict');
        expect((await answer(second, id, 2, { result: 'ten' })).body).toMatchObject({ result: 'ten', attempts: 2 });
        const told = ['job', 'stdout:ab', 'call:stock', 'end'];
        expect(story(await reader.all())).toEqual(told);
        expect(story(await (await follow(second, id, lastEventId)).all())).toEqual(told);
        expect((await second.ok<Job>('POST', `/v1/jobs/${id}/replay`)).result).toBe('ten');
        expect((await second.wait(diverging.id)).error?.message).toMatch(/diverged from an earlier attempt/);
      }
    });
  });
}
