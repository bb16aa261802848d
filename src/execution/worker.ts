// One worker thread. Each has a piscina pool to itself: that way we know which thread has a job, the thread can have
// its own control block, and a hung one can be ended without an abort signal on every task.
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import type { BundledTask } from '../../workers/bundle-bytes.ts';
import { BundleChannel } from '../../workers/bundle-channel.ts';
import { ControlBlock } from '../../workers/control.ts';
import { countSharedGarbage } from '../../workers/garbage.ts';
import type { Handlers } from '../../workers/handlers.ts';
import type { Boot, BundleEnd, News, Reply, Result, WorkerData } from '../../workers/protocol.ts';
import type { Task } from '../../workers/task.ts';
import { messageOf } from '../model/problem.ts';
import type { JobRequest } from '../model/request.ts';
import { MIB } from '../model/size.ts';
import type { ImageCache, ImageHolder } from './image-cache.ts';
import { encodedOf, type JobFacts } from './record.ts';
import { Run } from './run.ts';
import { maxGarbageBytes } from './script-heaps.ts';

/** How often `watch` must be called. Patience is counted in calls, so a pause of the whole process costs no worker. */
export const WATCH_EVERY_MS = 100;
const PATIENCE_MS = 1000;
/** A stopped job still has to check and dump its heap, and gets this much longer for each block. */
const PATIENCE_MS_PER_PACKET = 0.004;
/** After a job as large as this, the worker's garbage is collected, unless another follows soon. */
const LARGE_JOB_BYTES = 16 * MIB;
const COLLECT_AFTER_MS = 3000;

/** Tcl recurses deeply. */
export const STACK_MB = 16;

const RUN = { name: 'run' };
const LOST = 'The worker was replaced, and the output and dump are lost.';
const LOST_BUNDLE: BundleEnd = { results: [], suspects: Infinity };

export interface WorkerSetup {
  /** The module that the thread loads. */
  file: string;
  assets: WorkerData['assets'];
  /** Node's default if there is none. */
  heapMb?: number;
  images: ImageCache;
}

/** In one task, so that a bundle's first always fits the channel. */
const MAX_DROPS = 1000;
/** A setup that is run again may be slower than it first was. */
const REBUILD_TIME_FACTOR = 2;

function bundledTaskOf(facts: JobFacts): BundledTask {
  const { source, restJson } = encodedOf(facts);
  const limits = facts.limits === facts.request.limits ? undefined : facts.limits;
  return { restJson, changes: { source, limits, debug: facts.debug === DEFAULT_DEBUG ? null : facts.debug } };
}

function rebuildTaskOf(setup: JobRequest, scriptKey: string | undefined): Task {
  const limits = { ...setup.limits, timeMs: REBUILD_TIME_FACTOR * setup.limits.timeMs };
  return { ...setup, scriptKey, limits, debug: { ...DEFAULT_DEBUG, ...setup.debug } };
}

let workersMade = 0;

export class Worker implements ImageHolder {
  readonly serial = ++workersMade;
  readonly #control = new ControlBlock();
  readonly #channel = new BundleChannel();
  /** The thread is given `port2`. */
  readonly #ports = new MessageChannel();
  readonly #thread: Piscina;
  readonly #onLost: (reason: string) => void;
  readonly #images: ImageCache;
  /** The keys of the images that the thread has yet to be told to drop. */
  readonly #drops: string[] = [];
  #job: { run: Run; allowedMs: number; onEnd: (result: Result) => void } | null = null;
  #onBundleEnd: ((end: BundleEnd) => void) | null = null;
  /** Runs that have ended with a reply still on its way, oldest first. */
  readonly #owed: Run[] = [];
  #alive = true;
  #overdueMs = 0;
  /** How long ago a large job left garbage behind; null if none has. */
  #garbageAgeMs: number | null = null;

  /** `onLost` is called once if the thread dies or hangs, before its job is ended. */
  constructor({ file, assets, heapMb, images }: WorkerSetup, onLost: (reason: string) => void) {
    this.#images = images;
    this.#onLost = onLost;
    this.#thread = new Piscina({
      filename: file,
      name: RUN.name,
      minThreads: 1,
      maxThreads: 1,
      recordTiming: false,
      workerData: {
        control: this.#control.buffer,
        channel: this.#channel.buffer,
        assets,
        maxGarbageBytes: maxGarbageBytes(),
      } satisfies WorkerData,
      resourceLimits: { stackSizeMb: STACK_MB, maxOldGenerationSizeMb: heapMb },
      // The environment holds the admin key.
      env: {},
      execArgv: [],
    });
    this.#thread.on('message', ({ answer }: Reply) => (this.#owed.shift() ?? this.#job?.run)?.receive(answer));
    this.#ports.port1.on('message', (news: News) => this.#job?.run.dialogue.receive(news)).unref();
    this.#thread.on('error', (error) => this.#died(messageOf(error)));
    // A task's rejection follows this event and knows the cause, so it is given time to come first.
    this.#thread.on('workerDestroy', () => setImmediate(() => this.#died('its thread ended')));
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** Resolves when the thread has booted those languages. It boots any other when it needs it. */
  ready(languageIds: string[]): Promise<Boot[]> {
    const { port2 } = this.#ports;
    return this.#thread.run({ port: port2, languageIds }, { name: 'describe', transferList: [port2] });
  }

  /** Whether `run` must be given the setup of the job's stored script. */
  lacksImage({ tenant, request, start }: JobFacts): boolean {
    const { scriptKey, setup } = request;
    if (scriptKey === undefined || setup !== undefined || start !== undefined) return false;
    return !this.#images.use(this, tenant, scriptKey);
  }

  dropImage(scriptKey: string): void {
    this.#drops.push(scriptKey);
  }

  /** `onEnd` is called exactly once, whatever happens, and never before this returns. */
  run(facts: JobFacts, onEnd: (result: Result) => void, setup?: JobRequest): Run {
    const run = new Run(facts, this.#control, this.#ports.port1);
    const { request, limits, debug, start } = facts;
    const rebuild = setup && rebuildTaskOf(setup, request.scriptKey);
    this.#control.reset();
    this.#overdueMs = 0;
    this.#job = { run, allowedMs: facts.limits.timeMs + (rebuild?.limits.timeMs ?? 0), onEnd };
    this.#channel.close();
    // A replay's answers are sent one at a time, as any others are.
    const { answers: _, ...asked } = request;
    this.#thread.run({ ...asked, limits, debug, rebuild, start, drop: this.#takeDrops() } satisfies Task).then(
      (result: Result) => this.#end(result),
      (error: unknown) => this.#died(messageOf(error)),
    );
    return run;
  }

  /** `onEnd` is called as for `run`. */
  runBundle(jobs: JobFacts[], onEnd: (end: BundleEnd) => void): void {
    this.#overdueMs = 0;
    this.#onBundleEnd = onEnd;
    const tasks = jobs.map(bundledTaskOf);
    if (this.#drops.length > 0) (tasks[0] as BundledTask).changes.drop = this.#takeDrops();
    let lastKey: string | undefined;
    for (const { tenant, request } of jobs) {
      if (request.scriptKey !== undefined && request.scriptKey !== lastKey)
        this.#images.use(this, tenant, request.scriptKey);
      lastKey = request.scriptKey;
    }
    const isServed = this.#channel.post(tasks);
    if (!isServed) this.#tell('serveBundles');
    void this.#channel.end().then((end) => this.#endBundle(end ?? LOST_BUNDLE));
  }

  /** The backstop for a job that neither its deadline nor a cancellation has stopped. */
  watch(): void {
    this.#collectIfDue();
    if (this.#onBundleEnd !== null) {
      this.#overdueMs += WATCH_EVERY_MS;
      if (this.#overdueMs > PATIENCE_MS) this.#lose('it did not give up its bundle', undefined);
      return;
    }
    if (this.#job === null) {
      // An open channel means that a bundle is likely to come, and would keep piscina's task waiting.
      if (this.#drops.length > 0 && !this.#channel.isOpen) this.#tell('dropImages', this.#takeDrops());
      return;
    }
    const { run, allowedMs } = this.#job;
    const { timeMs } = run.facts.limits;
    if (!run.cancelled && run.elapsedMs < allowedMs) return;
    this.#overdueMs = this.#control.takeSignOfLife() ? 0 : this.#overdueMs + WATCH_EVERY_MS;
    if (this.#overdueMs <= PATIENCE_MS + run.standing().memory.currentPackets * PATIENCE_MS_PER_PACKET) return;
    const result = run.cancelled
      ? run.lost('cancelled', `The job was cancelled and did not stop. ${LOST}`)
      : run.lost('time_limit', `The time limit of ${timeMs} ms was reached and the job did not stop. ${LOST}`);
    this.#lose('it did not stop its job', result);
  }

  /** Ends the thread now. A job that is still running ends as `internal_error`. */
  async close(): Promise<void> {
    if (!this.#alive) return;
    const stopped = this.#stop();
    this.#abandon(this.#job?.run.lost('internal_error', 'The service stopped while the job ran.'));
    await stopped;
  }

  /** If a job is running, piscina holds the task until it has ended. */
  #collectIfDue(): void {
    if (this.#garbageAgeMs === null) return;
    this.#garbageAgeMs += WATCH_EVERY_MS;
    if (this.#garbageAgeMs < COLLECT_AFTER_MS) return;
    this.#garbageAgeMs = null;
    this.#tell('collectGarbage');
  }

  #tell(name: keyof Handlers, value: unknown = null): void {
    this.#thread.run(value, { name }).catch((error: unknown) => this.#died(messageOf(error)));
  }

  #takeDrops(): string[] | undefined {
    return this.#drops.length === 0 ? undefined : this.#drops.splice(0, MAX_DROPS);
  }

  #noteImage({ tenant, request }: JobFacts, { image, heldImageBytes }: Result): void {
    const { scriptKey } = request;
    if (image !== undefined) countSharedGarbage(image.sizeBytes);
    if (scriptKey === undefined || heldImageBytes === undefined || this.#drops.includes(scriptKey)) return;
    this.#images.add(this, tenant, scriptKey, heldImageBytes);
  }

  #end(result: Result): void {
    if (this.#job === null) return;
    const { run, onEnd } = this.#job;
    this.#job = null;
    // What has been overtaken by the result must not be taken for the next job's.
    while (receiveMessageOnPort(this.#ports.port1) !== undefined);
    this.#noteGarbage(result);
    this.#noteImage(run.facts, result);
    run.end(result);
    if (run.awaitsReply) this.#owed.push(run);
    onEnd(result);
  }

  #endBundle(end: BundleEnd): void {
    const onEnd = this.#onBundleEnd;
    this.#onBundleEnd = null;
    for (const result of end.results) this.#noteGarbage(result);
    onEnd?.(end);
  }

  #noteGarbage({ memory }: Result): void {
    if (memory.footprintBytes >= LARGE_JOB_BYTES) this.#garbageAgeMs = 0;
  }

  #died(reason: string): void {
    this.#lose(reason, this.#job?.run.lost('internal_error', `The worker failed: ${reason}. ${LOST}`));
  }

  #lose(reason: string, result: Result | undefined): void {
    if (!this.#alive) return;
    void this.#stop();
    this.#onLost(reason);
    this.#abandon(result);
  }

  #abandon(result: Result | undefined): void {
    if (result !== undefined) this.#end(result);
    this.#endBundle(LOST_BUNDLE);
    for (const run of this.#owed.splice(0)) run.receive(null);
  }

  #stop(): Promise<void> {
    this.#alive = false;
    this.#images.forgetHolder(this);
    this.#channel.abandon();
    this.#ports.port1.close();
    // Otherwise piscina answers a late `exit` event with a new thread that nobody owns.
    this.#thread.options.minThreads = 0;
    return this.#thread.destroy();
  }
}
