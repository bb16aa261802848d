// A walk believes no pointer, whatever has been written over the interpreter's objects.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Job } from '../../sandboxes/runtime/job.ts';
import type { LiveJob } from '../../sandboxes/types.ts';
import { Images } from '../helpers/images.ts';
import { scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';
import { holdersOf } from './support.ts';

const SOURCES = {
  'lua5.4': `things = {}
    local weak = setmetatable({}, {__mode = "k"})
    for n = 1, 60 do
      local co = coroutine.wrap(function(a) local b = {a} coroutine.yield(function() return a, b end) end)
      things["k" .. n] = {co, co(n), io.tmpfile(), ("x"):rep(n), require("lpeg").P("a")}
      weak[co] = {n}
    end
    local function spin() print() while true do end end
    coroutine.wrap(function() local inner = things pcall(spin) end)()`,
};

test.each(Object.entries(SOURCES))('%s', async (id, source) => {
  const { sandbox, language } = await Images.boot(id);
  const scribbles = fc.array(
    fc.record({ block: fc.nat(), word: fc.nat(), other: fc.nat(), noise: fc.option(fc.integer(), { freq: 2 }) }),
    { minLength: 150, maxLength: 150 },
  );
  const outcomes = new Set<number>();

  function checkIn(live: LiveJob): void {
    const { heap, output } = live as Job;
    if (output.soFar().stdout.length === 0) return;
    const { layout } = heap;
    const blocks: number[] = [];
    heap.forEachLive((chunk) => void (layout.size(chunk) >= 4 && blocks.push(chunk)));
    const whole = layout.bytes.slice(0, heap.arena.top);
    const walkScribbled = fc.property(scribbles, (list) => {
      for (const { block, word, other, noise } of list) {
        const chunk = blocks[block % blocks.length];
        const at = ((chunk + layout.prefixBytes) >> 2) + (word % (layout.size(chunk) >> 2));
        layout.words[at] = noise ?? blocks[other % blocks.length] + layout.prefixBytes;
      }
      const scribbled = Buffer.from(layout.bytes.slice(0, whole.length));
      const { holders, garbageBytes, currentBytes, truncated } = holdersOf(live.report('holders'));
      live.report('heapGraph');
      expect(scribbled.equals(layout.bytes.subarray(0, whole.length))).toBe(true);
      layout.bytes.set(whole);
      expect(truncated).toBe(false);
      expect(holders.reduce((sum, { retainedBytes }) => sum + retainedBytes, garbageBytes)).toBeLessThanOrEqual(
        currentBytes,
      );
      outcomes.add(garbageBytes);
    });
    fc.assert(walkScribbled, { seed: 1, numRuns: 150, endOnFailure: true });

    // Nothing can be found past a damaged header.
    layout.words[blocks[blocks.length >> 1] >> 2] ^= 0x4000;
    expect(holdersOf(live.report('holders'))).toMatchObject({ truncated: true, garbageBytes: 0 });
    layout.bytes.set(whole);
    live.cancel();
  }

  expect(sandbox.run(scriptOf(language, source), { ...UNSUPERVISED, checkIn }).status).toBe('cancelled');
  expect(outcomes.size).toBeGreaterThan(50);
});
