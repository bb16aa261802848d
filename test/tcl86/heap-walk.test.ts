// The walk of Tcl's heap, in states that no script would leave it in.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findHolders } from '../../sandboxes/graph/index.ts';
import { assetPath } from '../../sandboxes/paths.ts';
import { createSandbox } from '../../sandboxes/runtime/sandbox.ts';
import { loadAssets, tcl86 } from '../../sandboxes/tcl86/index.ts';
import { TclInterpreter } from '../../sandboxes/tcl86/interpreter.ts';
import { type RunOptions, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';

const EVERYTHING = readFileSync(new URL('scripts/structures.tcl', import.meta.url));
const interpreter = new TclInterpreter(await loadAssets(assetPath()));
const sandbox = createSandbox(interpreter, tcl86);
const { heap } = interpreter;

/** The heap stays as the job left it until the next begins. */
const run = (source: string | Uint8Array, options?: RunOptions) =>
  sandbox.run(scriptOf(tcl86, source, options), UNSUPERVISED);
const walk = () =>
  findHolders(heap, (graph) => interpreter.walkHeap(graph), { timeMs: 20_000, withGraph: false }).holders;
const bytesOf = (path: string, { holders } = walk()): number =>
  holders.reduce((sum, each) => sum + (each.path === path ? each.retainedBytes : 0), 0);

test('when a script has ended, every block has an owner, and the walk has changed nothing', () => {
  expect(run(EVERYTHING).error).toBeNull();
  const hash = () => createHash('sha1').update(heap.layout.bytes).digest('hex');
  const before = hash();
  const found = walk();
  expect(hash()).toBe(before);
  expect(found).toMatchObject({ garbageBytes: 0, truncated: false });
  // Here the job's open file is not listed first, as it is in a report.
  expect(found.sites.filter(({ path, kind }) => path?.includes('(temporaries)') && kind !== 'file')).toEqual([]);
});

test('a job that is stopped at any allocation has its holders', () => {
  const first = run('').memory.totalMallocs - 40;
  const last = run(EVERYTHING).memory.totalMallocs;
  for (let breakOnMalloc = first, stops = 0; breakOnMalloc < last; breakOnMalloc += ++stops < 20 ? 3 : 251) {
    const { status } = run(EVERYTHING, { debug: { breakOnMalloc } });
    const found = walk();
    expect([status, found.garbageBytes, found.truncated]).toEqual(['breakpoint', 0, false]);
    if (breakOnMalloc > first + 150) expect(bytesOf('::ballast', found)).toBe(100_025);
    expect(bytesOf('(temporaries)', found)).toBeLessThan(20_000);
  }
});

test.each(['set table($n) $n', 'dict set table $n $n'])('`%s` is whole while its table grows', (add) => {
  // The table grows at 3,072 entries.
  const fill = (count: number) => `for {set n 0} {$n < ${count}} {incr n} {${add}}`;
  const [from, to] = [3070, 3073].map((count) => run(fill(count)).steps) as [number, number];
  const bytes = bytesOf('::table');
  for (let steps = from; steps < to; steps += Math.ceil((to - from) / 12)) {
    expect(run(fill(3073), { limits: { steps } }).status).toBe('step_limit');
    expect(bytesOf('::table')).toBeGreaterThan(0.9 * bytes);
  }
});

test('a heap that has been scribbled on is still walked to its end', () => {
  run(EVERYTHING);
  const { layout } = heap;
  const whole = layout.words.slice();
  const blocks: [address: number, words: number][] = [];
  heap.forEachLive((chunk) => blocks.push([chunk + layout.prefixBytes, layout.size(chunk) >> 2]));
  const block = fc.noBias(fc.constantFrom(...blocks));
  const word = fc.oneof(
    block.map(([address]) => address),
    fc.integer(),
    fc.constantFrom(0, -1, 1, 2 ** 31 - 1, 'itself' as const),
  );
  const scribbles = fc.array(fc.tuple(block, fc.noBias(fc.nat(150)), word), {
    minLength: 300,
    maxLength: 3000,
    size: 'max',
  });
  const property = fc.property(scribbles, (changes) => {
    layout.words.set(whole);
    for (const [[address, words], index, value] of changes) {
      if (words > 0) layout.words[(address >> 2) + (index % words)] = value === 'itself' ? address : value;
    }
    const { holders, currentBytes, truncated } = walk();
    expect(truncated).toBe(false);
    expect(holders.reduce((sum, { retainedBytes }) => sum + retainedBytes, 0)).toBeLessThanOrEqual(currentBytes);
  });
  fc.assert(property, { seed: 19, numRuns: 30, endOnFailure: true });
});
