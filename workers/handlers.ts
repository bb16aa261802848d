// What a worker does: boot each language once, then run one job at a time.
import { getHeapStatistics } from 'node:v8';
import { type MessagePort, parentPort } from 'node:worker_threads';
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import type { Language, Outcome, Sandbox } from '../sandboxes/types.ts';
import { BundleChannel } from './bundle-channel.ts';
import { ControlBlock } from './control.ts';
import { collectGarbage, countSharedGarbage } from './garbage.ts';
import { Images } from './images.ts';
import { outputOf } from './output.ts';
import type { Boot, BundleEnd, Result, WorkerData } from './protocol.ts';
import { createRebuildSupervisor, ImpatientSupervisor, JobSupervisor, type Link, withOwnBuffer } from './supervisor.ts';
import type { Task } from './task.ts';

/** Smaller reports are quicker to copy than to transfer. */
const TRANSFER_FROM_BYTES = 32 * 1024;
const BUFFER_POOL_BYTES = 64 * 1024;

/** No further job of a bundle is begun after this long. */
const MAX_BUNDLE_MS = 4;

export interface Handlers {
  /** Boots those languages, so its answer is also the sign that the worker is ready. `port` is its `Link`'s. */
  describe(start: { port: MessagePort; languageIds: string[] }): Boot[];
  /** Gives a `Result`, or piscina's wrapper around one. */
  run(task: Task): unknown;
  /** Runs the bundles that are posted in the channel, until it is closed. */
  serveBundles(): void;
  /** For a worker that is idle. A busy one is told with its next task. */
  dropImages(scriptKeys: string[]): void;
  /** An idle worker waits outside its event loop, where V8 would never free what a large job left behind. */
  collectGarbage(): void;
}

function toResult(outcome: Outcome): Result {
  const { status, exitCode, warnings, error, memory, runMs, steps, reports } = outcome;
  return { status, output: outputOf(outcome), exitCode, warnings, error, memory, runMs, steps, reports };
}

export function createHandlers(languages: readonly Language[]): Handlers {
  if (parentPort === null) throw new Error('This module runs only in a worker thread.');
  // Every job takes a report from this pool, and making a new one takes microseconds.
  Buffer.poolSize = BUFFER_POOL_BYTES;
  const { assets, maxGarbageBytes, ...shared }: WorkerData = workerData;
  const control = new ControlBlock(shared.control);
  const parent = parentPort;
  let link: Link;
  const rebuildSupervisor = createRebuildSupervisor(control);
  const impatient = new ImpatientSupervisor();
  const images = new Images();
  const channel = new BundleChannel(shared.channel);
  const sandboxes = new Map<string, Sandbox>();

  /** A language that the thread did not start with is booted for its first job. */
  function sandboxOf(id: string): Sandbox {
    let sandbox = sandboxes.get(id);
    if (sandbox === undefined) {
      const language = languages.find((one) => one.id === id);
      if (language === undefined || !assets.has(id)) throw new Error(`${id} is not served by this worker`);
      sandbox = language.boot(assets.get(id));
      sandboxes.set(id, sandbox);
    }
    return sandbox;
  }

  function boot(id: string): Boot {
    try {
      return { id, baselineBytes: sandboxOf(id).baselineBytes, heapLimitBytes: getHeapStatistics().heap_size_limit };
    } catch (error) {
      return { id, failure: error instanceof Error ? error.message : String(error) };
    }
  }

  function runAlone(task: Task): Result {
    const { rebuild, drop, start, scriptKey } = task;
    const sandbox = sandboxOf(task.language);
    if (drop !== undefined) images.drop(drop);
    const startMs = performance.now();
    const failure = rebuild && images.rebuild(sandbox, rebuild, rebuildSupervisor);
    const outcome = failure ?? images.run(sandbox, task, new JobSupervisor(link, task.limits.waitMs ?? 0));
    const { image, memory } = outcome;
    const hasOverhead = rebuild !== undefined || outcome.status === 'memory_limit' || task.debug?.holders;
    const overheadMs = hasOverhead
      ? performance.now() - startMs - control.progress().pausedMs - outcome.runMs
      : undefined;
    // The next job may go to another worker, and would otherwise grow beside what this one left.
    const { realBytesPerByte = 0 } = languages.find(({ id }) => id === task.language) ?? {};
    if (realBytesPerByte * memory.maximumBytes > maxGarbageBytes) collectGarbage();
    countSharedGarbage((image ?? start?.image)?.sizeBytes ?? 0);
    const reports = withOwnBuffer(outcome.reports);
    return { ...toResult(outcome), reports, image, heldImageBytes: images.sizeOf(scriptKey), overheadMs };
  }

  /** Runs the tasks in turn, up to the first that lasts. */
  function runBundle(tasks: Task[]): BundleEnd {
    const results: Result[] = [];
    let nowMs = performance.now();
    const untilMs = nowMs + MAX_BUNDLE_MS;
    for (const task of tasks) {
      if (task.drop !== undefined) images.drop(task.drop);
      if (!images.canBundle(task)) return { results, suspects: 1 };
      impatient.begin(nowMs);
      const outcome = images.run(sandboxOf(task.language), task, impatient);
      if (impatient.gaveUp) return { results, suspects: 1 };
      results.push(toResult(outcome));
      nowMs = performance.now();
      if (nowMs > untilMs) break;
    }
    return { results, suspects: 0 };
  }

  return {
    describe({ port, languageIds }) {
      link = { control, parent, port };
      return languageIds.map(boot);
    },
    run(task) {
      const result = runAlone(task);
      const large = [result.reports, result.output].flatMap((bytes) =>
        bytes === null || typeof bytes === 'string' || bytes.length < TRANSFER_FROM_BYTES ? [] : [bytes.buffer],
      );
      return large.length === 0 ? result : move({ [transferableSymbol]: large, [valueSymbol]: result } as never);
    },
    serveBundles: () => channel.serve(runBundle),
    dropImages: (scriptKeys) => images.drop(scriptKeys),
    collectGarbage,
  };
}
