// Shares the cores among running jobs. A job that gives way keeps its thread and its lease, and its clock stands still.
// Which tenant is due is the scheduler's to say.
import type { Run } from '../execution/run.ts';
import type { Lease, MayStart, Schedulable, Scheduler } from './scheduler.ts';

/** While jobs compete, this is how soon one that has fallen asleep or woken is noticed, and how often turns can change. */
const REVIEW_EVERY_MS = 5;
/** While none waits, it only matters whether more have woken than there are cores. */
const CALM_REVIEW_EVERY_MS = 50;

export class Cores {
  readonly #count: number;
  readonly #scheduler: Scheduler<Schedulable>;
  readonly #dispatch: () => void;
  /** Jobs that run alone, in the order they started. A bundle ends too soon to be worth pausing. */
  readonly #runs = new Map<Lease<Schedulable>, Run>();
  #timer: NodeJS.Timeout | undefined;
  #timerMs = Infinity;

  constructor(count: number, scheduler: Scheduler<Schedulable>, dispatch: () => void) {
    this.#count = count;
    this.#scheduler = scheduler;
    this.#dispatch = dispatch;
  }

  get hasFree(): boolean {
    return this.#scheduler.computing < this.#count;
  }

  get runs(): Iterable<Run> {
    return this.#runs.values();
  }

  add(lease: Lease<Schedulable>, run: Run): void {
    this.#runs.set(lease, run);
    this.watch();
  }

  delete(lease: Lease<Schedulable>): void {
    this.#runs.delete(lease);
  }

  /** Takes the cores of jobs that sleep. One that has woken asks nobody, so there may be too many until this is called. */
  review(nowMs: number): void {
    if (this.#runs.size === 0) return;
    for (const [lease, run] of this.#runs) {
      if (lease.activity !== 'paused') this.#scheduler.set(lease, run.isAsleep ? 'asleep' : 'computing', nowMs);
    }
    while (this.#scheduler.computing > this.#count) {
      if (!this.#pause(this.#scheduler.mostServed(this.#runs.keys(), nowMs), nowMs)) return;
    }
  }

  /** Pauses a job if another tenant is due and could use its core, and says whether it did. */
  makeRoom(nowMs: number, mayStart: MayStart): boolean {
    if (this.#runs.size === 0) return false;
    const lease = this.#scheduler.mostServed(this.#runs.keys(), nowMs);
    return lease !== null && this.#scheduler.shouldGiveWay(lease, nowMs, mayStart) && this.#pause(lease, nowMs);
  }

  /** For what the scheduler has chosen. False if that is a job which has yet to start. */
  resume(lease: Lease<Schedulable>): boolean {
    const run = this.#runs.get(lease);
    run?.setPaused(false);
    return run !== undefined;
  }

  /** Call it after any change. Jobs that have cores enough, with none waiting, cost no timer. */
  watch(): void {
    if (this.#runs.size === 0) return;
    const calmMs = this.#scheduler.running(null) > this.#count ? CALM_REVIEW_EVERY_MS : Infinity;
    const ms = this.#scheduler.hasWaiting ? REVIEW_EVERY_MS : calmMs;
    if (ms >= this.#timerMs) return;
    clearTimeout(this.#timer);
    this.#timerMs = ms;
    this.#timer = setTimeout(this.#onTimer, ms).unref();
  }

  readonly #onTimer = (): void => {
    this.#timerMs = Infinity;
    this.#dispatch();
  };

  #pause(lease: Lease<Schedulable> | null, nowMs: number): boolean {
    if (lease === null) return false;
    this.#scheduler.set(lease, 'paused', nowMs);
    this.#runs.get(lease)?.setPaused(true);
    return true;
  }
}
