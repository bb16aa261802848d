// This process's means of running jobs: languages, workers, live control and the accounts of what ran here. It knows
// nothing of queues, budgets or storage, so every backend uses it alike.
import { assetPath } from '../../sandboxes/paths.ts';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { collectWhenQuiet } from '../../workers/garbage.ts';
import type { BundleEnd, Result } from '../../workers/protocol.ts';
import { Metrics } from '../metrics/metrics.ts';
import type { EndReason } from '../model/interpreter.ts';
import type { JobRequest } from '../model/request.ts';
import type { Log } from '../support/log.ts';
import { ImageCache, imageCacheBytes } from './image-cache.ts';
import { Languages } from './languages.ts';
import { MemoryTotals } from './memory-totals.ts';
import { maxCallingThreadsFor, WorkerPool } from './pool.ts';
import { finalFigures, type JobFacts, queueMsOf } from './record.ts';
import type { Run } from './run.ts';
import { makeRoomInWorkers } from './script-heaps.ts';
import { trimWhenGrown } from './trim.ts';
import { WATCH_EVERY_MS, type Worker } from './worker.ts';

export interface NodeOptions {
  /** How many jobs compute at once. */
  workers: number;
  /** How many more threads are kept ready for a tenant that has none. One unless given. */
  spareThreads?: number;
  /** The ids or aliases of the languages to serve; null is all. */
  languages: readonly string[] | null;
  /** What the limits of the jobs running here may add up to. */
  memoryBudgetBytes: number;
  /** What the images of stored scripts may add up to. It follows from the budget unless given. */
  imageCacheBytes?: number;
  /** Another module for the workers to load, built on `createHandlers`. */
  workerFile?: string;
}

export class Node {
  readonly log: Log;
  readonly languages: Languages;
  readonly pool: WorkerPool;
  readonly memoryBudgetBytes: number;
  readonly images: ImageCache;
  readonly memoryTotals = new MemoryTotals();
  readonly metrics = new Metrics();
  readonly #watch: NodeJS.Timeout;
  readonly #upkeep: NodeJS.Timeout[] = [];

  private constructor(options: NodeOptions, languages: Languages, log: Log) {
    const file = options.workerFile ?? assetPath('worker.js');
    this.log = log;
    this.languages = languages;
    const heapMb = makeRoomInWorkers(LANGUAGES.filter(({ id }) => languages.assets.has(id)));
    this.images = new ImageCache(options.imageCacheBytes ?? imageCacheBytes(options.memoryBudgetBytes));
    this.pool = new WorkerPool(
      {
        workers: options.workers,
        spares: options.spareThreads ?? 1,
        maxCalling: maxCallingThreadsFor(options.memoryBudgetBytes),
      },
      { file, assets: languages.assets, heapMb, images: this.images },
      log,
    );
    this.memoryBudgetBytes = options.memoryBudgetBytes;
    // One timer for all jobs, so that a job sets none.
    this.#watch = setInterval(() => {
      this.pool.watch();
      this.memoryTotals.sample();
    }, WATCH_EVERY_MS).unref();
  }

  /** Resolves when every worker is ready. */
  static async start(options: NodeOptions, log: Log): Promise<Node> {
    const node = new Node(options, await Languages.load(LANGUAGES, options.languages), log);
    try {
      node.languages.noteBoots(await node.pool.start());
    } catch (error) {
      await node.close();
      throw error;
    }
    // Both measure growth from now, with the workers booted.
    node.#upkeep.push(collectWhenQuiet(), trimWhenGrown(log));
    for (const { id, reason } of node.languages.all) {
      if (reason !== null) log.warn({ language: id, reason }, 'a language is not available');
    }
    return node;
  }

  /**
   * Runs a job on a worker from `pool.take()`, with `facts.limits` and `facts.debug`. `onEnd` is called exactly once,
   * whatever happens, and by then the worker is back in the pool or is being replaced. `setup` is for a worker that
   * `lacksImage`.
   */
  run(worker: Worker, facts: JobFacts, onEnd: (result: Result) => void, setup?: JobRequest): Run {
    this.pool.usedLanguages.add(facts.request.language);
    const run = worker.run(
      facts,
      (result) => {
        this.memoryTotals.close(run, finalFigures(facts, result));
        this.pool.put(worker);
        onEnd(result);
      },
      setup,
    );
    this.memoryTotals.open(run);
    return run;
  }

  /** Like `run`, for a bundle of one tenant's jobs. */
  runBundle(worker: Worker, tenant: string, jobs: JobFacts[], onEnd: (end: BundleEnd) => void): void {
    worker.runBundle(jobs, (end) => {
      for (const { memory } of end.results) this.memoryTotals.add(tenant, memory);
      this.pool.put(worker);
      onEnd(end);
    });
  }

  /** Counts and logs a job's final result, whether it ran or not. */
  report(facts: JobFacts, result: Result): void {
    const { id, tenant, request } = facts;
    const { status, runMs, memory } = result;
    const { language } = request;
    const queueMs = queueMsOf(facts);
    const peakBytes = memory.maximumBytes;
    // The tenant pays for work that its job's clock does not count.
    const chargedMs = runMs + Math.max(result.overheadMs ?? 0, 0);
    // A kept interpreter's lease is counted by itself.
    const leaseBytes = request.interpreter === undefined ? facts.limits.memoryBytes : 0;
    const leasedByteMs = leaseBytes * (chargedMs + (result.pausedMs ?? 0));
    const ran = facts.startedMs !== null;
    this.metrics.countJob({ tenant, language, status, queueMs, runMs: chargedMs, leasedByteMs, peakBytes, ran });
    const line = { job: id, tenant, language, status, queueMs, runMs: Math.round(runMs), peakBytes };
    if (status === 'internal_error') this.log.error(line, 'job ended');
    else this.log.info(line, 'job ended');
  }

  /** The same for a kept interpreter that has ended. */
  reportInterpreter(id: string, tenant: string, reason: EndReason): void {
    this.metrics.countInterpreter(tenant, reason);
    this.log.info({ interpreter: id, tenant, reason }, 'interpreter ended');
  }

  /** Drops the figures of a tenant that is gone. */
  forget(tenant: string): void {
    this.memoryTotals.forget(tenant);
    this.metrics.forget(tenant);
    this.images.forgetTenant(tenant);
  }

  async close(): Promise<void> {
    for (const timer of [this.#watch, ...this.#upkeep]) clearInterval(timer);
    await this.pool.close();
  }
}
