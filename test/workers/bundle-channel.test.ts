// Both ends of a channel on one thread. test/scheduling/bundles.suite.ts has it with real workers.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import { FINAL_STATUSES } from '../../sandboxes/types.ts';
import { QUEUED } from '../../src/execution/record.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { MAX_BUNDLE_JOBS } from '../../workers/bundle-bytes.ts';
import { BundleChannel } from '../../workers/bundle-channel.ts';
import type { BundleEnd, Result } from '../../workers/protocol.ts';
import { scriptOf, type Task } from '../../workers/task.ts';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', '\udc00\0"\n'));
const count = fc.maxSafeNat();
const TASK: Task = { language: 'lua5.4', name: 'a', source: '', inputJson: null, seed: 1, limits: DEFAULT_LIMITS };
const RESULT: Result = { ...QUEUED, status: 'ok' };

const bundled = ({ source, debug, ...rest }: Task) => ({ restJson: JSON.stringify(rest), changes: { source, debug } });

/** The channel closes by itself, since no other bundle follows. */
async function cross(
  channel: BundleChannel,
  tasks: Task[],
  end: BundleEnd,
): Promise<{ tasks: Task[]; end: BundleEnd | null }> {
  let received: Task[] = [];
  channel.post(tasks.map(bundled));
  const ended = channel.end();
  new BundleChannel(channel.buffer).serve((given) => {
    received = given;
    return end;
  });
  return { tasks: received, end: await ended };
}

test('any tasks and results arrive as they left, and stay so when the channel is used again', async () => {
  const task = fc.record({
    language: text,
    name: text,
    source: fc.oneof(text, fc.uint8Array().map(Buffer.from)),
    modules: fc.array(fc.tuple(text, text), { maxLength: 2 }),
    inputJson: fc.option(text),
    stdin: text,
    args: fc.array(text, { maxLength: 2 }),
    seed: fc.maxSafeInteger(),
    limits: fc.record({ memoryBytes: count, timeMs: count, steps: fc.option(count), outputBytes: count }),
    debug: fc.constantFrom(DEFAULT_DEBUG, { ...DEFAULT_DEBUG, trace: true }),
  });
  const result = fc.record({
    status: fc.constantFrom(...FINAL_STATUSES),
    output: text.map((one) => JSON.stringify(one)),
    exitCode: fc.option(fc.integer()),
    warnings: fc.array(text, { maxLength: 1 }),
    error: fc.option(fc.record({ message: text, file: text, line: count, traceback: text })),
    memory: fc.record(Object.fromEntries(Object.keys(QUEUED.memory).map((name) => [name, count]))),
    runMs: fc.double({ min: 0, noNaN: true }),
    steps: count,
    reports: fc.uint8Array(),
  });
  const some = { minLength: 1, maxLength: MAX_BUNDLE_JOBS, size: 'max' } as const;
  const end = fc.record({ results: fc.array(result, some), suspects: fc.nat(1) });
  const channel = new BundleChannel();
  await fc.assert(
    fc.asyncProperty(fc.array(task, some), end, async (tasks, sent) => {
      const arrived = await cross(channel, tasks, sent);
      await cross(channel, [TASK], { results: [{ ...RESULT, reports: new Uint8Array(500) }], suspects: 0 });
      expect([arrived.tasks.map(scriptOf), arrived.end]).toEqual([tasks.map(scriptOf), sent]);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('what does not fit is left out from the end, and a result that does not is the suspect', async () => {
  const wide = { ...TASK, source: '\0'.repeat(16_000) };
  const large = { ...RESULT, output: '€'.repeat(180_000) };
  const tasks = Array.from({ length: MAX_BUNDLE_JOBS }, () => wide);
  const arrived = await cross(new BundleChannel(), tasks, { results: [RESULT, large, RESULT], suspects: 0 });
  expect(arrived).toEqual({ tasks: [wide], end: { results: [RESULT], suspects: 1 } });
});

test('a bundle of which nothing ran has a suspect, so that it is not sent for ever', async () => {
  const huge = { ...TASK, source: 'x'.repeat(600_000) };
  const arrived = await cross(new BundleChannel(), [huge], { results: [], suspects: 0 });
  expect(arrived).toEqual({ tasks: [], end: { results: [], suspects: 1 } });
});

test('a channel is open from a post until it has been idle, and one that is abandoned gives no results', async () => {
  const channel = new BundleChannel();
  await cross(channel, [TASK], { results: [RESULT], suspects: 0 });
  expect([channel.isOpen, channel.post([bundled(TASK)]), channel.isOpen]).toEqual([false, false, true]);
  const ended = channel.end();
  channel.abandon();
  expect(await ended).toBeNull();
});
