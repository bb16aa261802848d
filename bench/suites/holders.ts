// What finding holders costs: that it is linear in the heap, and that a job which does not ask pays nothing.
import { readFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { openHolders } from '../../sandboxes/graph/packed.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { packagePath } from '../../sandboxes/paths.ts';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import type { Language, LiveJob } from '../../sandboxes/types.ts';
import { scriptOf, UNSUPERVISED } from '../../scripts/sandbox.ts';
import type { Figure } from '../suite.ts';

const LIMITS = { memoryBytes: 400 * 2 ** 20, timeMs: 600_000 };
const WALKS = 7;
const PROFILED_MS = 3000;
/** The files and functions that holders and profiles have added to the path of a job. */
const FEATURE = /sandboxes\/graph\/|job-holders|last-locals|step-sampler|debug\/profile| addProfile$/;

/** Each makes about `count` objects, prints, and spins. */
const HEAPS: [name: string, language: Language, source: (count: number) => string][] = [
  [
    'Lua records',
    lua54,
    (count) =>
      `rows = {} for n = 1, ${count / 2} do rows[n] = {id = n, name = "row" .. n} end print() while true do end`,
  ],
  ['a Lua linked list', lua54, (count) => `for n = 1, ${count} do list = {next = list} end print() while true do end`],
  [
    'Tcl lists',
    tcl86,
    (count) =>
      `for {set n 0} {$n < ${count / 2}} {incr n} {lappend rows [list row$n]}; puts ""; flush stdout; while 1 {}`,
  ],
];

/** The fastest of some walks of a running job, from the request to the packed report. */
async function walkMs(language: Language, source: string, objects: number): Promise<number> {
  let bestMs = Infinity;
  function checkIn(job: LiveJob): void {
    if (job.output.soFar().stdout.length === 0) return;
    for (let round = 0; round < WALKS; round++) {
      const startMs = performance.now();
      const reports = job.report('holders');
      bestMs = Math.min(bestMs, performance.now() - startMs);
      const { holders, truncated } = openHolders(openReports(reports).holders as Uint8Array);
      if (truncated || (holders[0]?.objects ?? 0) < objects)
        throw new Error(`The walk missed some of ${objects} objects`);
    }
    job.cancel();
  }
  const sandbox = language.boot(await language.load());
  const { error } = sandbox.run(scriptOf(language, source, { limits: LIMITS }), { ...UNSUPERVISED, checkIn });
  if (bestMs === Infinity) throw new Error(`The heap was not built: ${error?.message}`);
  return bestMs;
}

/**
 * No switch turns off what every job does for holders and profiles, and two timings of one build differ by more than
 * the target. So V8's profiler counts the samples in that code and in all that it calls, against all the others.
 */
async function unaskedCost(name: string, language: Language, source: string): Promise<Figure> {
  const sandbox = language.boot(await language.load());
  const script = scriptOf(language, source, { limits: LIMITS });
  function runFor(ms: number): void {
    for (const untilMs = performance.now() + ms; performance.now() < untilMs; ) {
      const { error } = sandbox.run(script, UNSUPERVISED);
      if (error !== null) throw new Error(`${name} failed: ${error.message}`);
    }
  }
  runFor(PROFILED_MS / 4);
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 200 });
  await session.post('Profiler.start');
  runFor(PROFILED_MS);
  const { profile } = await session.post('Profiler.stop');
  session.disconnect();

  const inFeature = new Set<number>();
  let [featureSamples, otherSamples] = [0, 0];
  // Each node comes after its caller.
  for (const { id, callFrame, children = [], hitCount = 0 } of profile.nodes) {
    if (inFeature.has(id) || FEATURE.test(`${callFrame.url} ${callFrame.functionName}`)) {
      featureSamples += hitCount;
      for (const child of children) inFeature.add(child);
    } else {
      otherSamples += hitCount;
    }
  }
  const detail = `${featureSamples} of ${featureSamples + otherSamples} samples`;
  return {
    name: `${name}: with ÷ without holders and profile`,
    ratio: 1 + featureSamples / otherSamples,
    detail,
    atMost: 1.02,
  };
}

export async function measure(): Promise<Figure[]> {
  const workload = (name: string): string => readFileSync(packagePath('bench/workloads', name), 'utf8');
  const figures = [
    await unaskedCost('return 1+1', lua54, 'return 1+1'),
    await unaskedCost('trees.lua', lua54, workload('trees.lua')),
    await unaskedCost('fib.lua', lua54, workload('fib.lua')),
    await unaskedCost('expr {1+1}', tcl86, 'expr {1+1}'),
    await unaskedCost('dicts.tcl', tcl86, workload('dicts.tcl')),
  ];
  for (const [name, language, source] of HEAPS) {
    const largeMs = await walkMs(language, source(1_000_000), 1_000_000);
    const smallMs = await walkMs(language, source(100_000), 100_000);
    const detail = `${largeMs.toFixed(0)} ÷ ${smallMs.toFixed(1)} ms`;
    figures.push({ name: `${name}: a million objects ÷ 100,000`, ratio: largeMs / smallMs, detail, atMost: 12 });
  }
  return figures;
}
