// Keeps worker threads ready, and replaces any that dies or hangs. It has no queue.
//
// A job that sleeps or is paused keeps its thread, so there may be more threads than cores. One takes a quarter of a second
// to start, so a spare is kept for a tenant that has none. A job that calls its caller's functions may wait for long and
// use no core, so the threads of such jobs have a bound of their own.
import { setTimeout as delay } from 'node:timers/promises';
import type { Boot } from '../../workers/protocol.ts';
import { messageOf } from '../model/problem.ts';
import { MIB } from '../model/size.ts';
import type { Log } from '../support/log.ts';
import { WATCH_EVERY_MS, Worker, type WorkerSetup } from './worker.ts';

const RETRY_BOOT_AFTER_MS = 1000;
/** Threads beyond the usual number go, once they have not been needed for this long. */
const SHRINK_AFTER_MS = 30_000;

export const maxThreadsFor = (workers: number): number => 4 * workers + 8;

/** How many more threads the jobs that have made a call may hold. No budget counts a thread's own memory, so a small service has fewer. */
export const maxCallingThreadsFor = (memoryBudgetBytes: number): number =>
  Math.min(128, Math.floor(memoryBudgetBytes / (8 * MIB)));

export interface PoolSize {
  workers: number;
  spares: number;
  maxCalling: number;
}

export class WorkerPool {
  /** Called when a new worker becomes idle. One that is put back is its holder's news. */
  onIdle: () => void = () => {};
  /** How many jobs compute at once. */
  readonly size: number;
  /** Those that jobs have run in. A thread that is added boots only these ahead, which saves it time and memory. */
  readonly usedLanguages = new Set<string>();
  readonly #spares: number;
  readonly #maxCalling: number;
  /** The threads that count against that, and how many of them each tenant holds. */
  readonly #calling = new Map<Worker, string>();
  readonly #callingOf = new Map<string, number>();
  readonly #setup: WorkerSetup;
  readonly #log: Log;
  readonly #workers = new Set<Worker>();
  /** The oldest is last, and the first out: when one worker does most of the work, its code and caches stay warm. */
  #idle: Worker[] = [];
  #restarts = 0;
  /** Those that are starting, or waiting to try again, included. */
  #threads = 0;
  #starting = 0;
  #failedBoots = 0;
  /** For how long more threads have been idle than the spares. */
  #surplusMs = 0;
  #closed = false;

  constructor({ workers, spares, maxCalling }: PoolSize, setup: WorkerSetup, log: Log) {
    this.size = workers;
    this.#maxCalling = maxCalling;
    this.#spares = spares;
    this.#setup = setup;
    this.#log = log;
  }

  get restarts(): number {
    return this.#restarts;
  }

  get threads(): number {
    return this.#threads;
  }

  /** Every worker is gone, and has failed to come back at least once. */
  get broken(): boolean {
    return this.#failedBoots >= this.#threads;
  }

  /** Resolves when all are ready, with what each found. */
  async start(): Promise<Boot[]> {
    this.#threads = this.size + this.#spares;
    const all = [...this.#setup.assets.keys()];
    return (await Promise.all(Array.from({ length: this.#threads }, () => this.#boot(all)))).flat();
  }

  /**
   * Whether a tenant that holds `running` threads may `take` one now. It must leave as many free as it holds, so no tenant
   * has more than half of them, and only one that has none gets a spare. If it must wait for a thread, that is started.
   */
  askFor(tenant: string, running: number): boolean {
    const held = running - (this.#callingOf.get(tenant) ?? 0);
    const inUse = this.#ordinaryThreads - this.#starting - this.#idle.length;
    if (maxThreadsFor(this.size) - inUse <= held) return false;
    if (this.#idle.length > (running === 0 ? 0 : this.#spares)) return true;
    // Jobs that wait for answers leave the cores free, and their time is running out meanwhile.
    this.#grow(held < running ? this.size : 1);
    return false;
  }

  /** Until it is put back, the thread counts among the calling ones. That too is only if it leaves as many free as its tenant holds. */
  noteCall(worker: Worker, tenant: string): void {
    const held = this.#callingOf.get(tenant) ?? 0;
    if (this.#calling.has(worker) || this.#maxCalling - this.#calling.size <= held) return;
    this.#calling.set(worker, tenant);
    this.#callingOf.set(tenant, held + 1);
  }

  take(): Worker | undefined {
    const worker = this.#idle.pop();
    if (this.#idle.length <= this.#spares) this.#surplusMs = 0;
    if (this.#idle.length < this.#spares) this.#grow();
    return worker;
  }

  put(worker: Worker): void {
    if (this.#calling.size > 0) this.#endCalling(worker);
    if (!worker.alive) return;
    const older = this.#idle.findIndex(({ serial }) => serial < worker.serial);
    if (older < 0) this.#idle.push(worker);
    else this.#idle.splice(older, 0, worker);
  }

  watch(): void {
    for (const worker of this.#workers) worker.watch();
    this.#surplusMs += WATCH_EVERY_MS;
    const hasSurplus = this.#ordinaryThreads > this.size + this.#spares && this.#idle.length > this.#spares;
    const newest = hasSurplus && this.#surplusMs >= SHRINK_AFTER_MS ? this.#idle.shift() : undefined;
    if (newest === undefined) return;
    this.#threads--;
    this.#workers.delete(newest);
    void newest.close();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#idle = [];
    await Promise.all([...this.#workers].map((worker) => worker.close()));
  }

  get #ordinaryThreads(): number {
    return this.#threads - this.#calling.size;
  }

  #endCalling(worker: Worker): void {
    const tenant = this.#calling.get(worker);
    if (tenant === undefined) return;
    this.#calling.delete(worker);
    const held = (this.#callingOf.get(tenant) as number) - 1;
    if (held === 0) this.#callingOf.delete(tenant);
    else this.#callingOf.set(tenant, held);
  }

  async #boot(languageIds: string[]): Promise<Boot[]> {
    let ready = false;
    const worker = new Worker(this.#setup, (reason) => {
      this.#workers.delete(worker);
      if (!ready) return;
      this.#idle = this.#idle.filter((other) => other !== worker);
      this.#restarts++;
      this.#log.warn({ reason }, 'a worker was lost and is being replaced');
      void this.#add();
    });
    this.#workers.add(worker);
    try {
      const boots = await worker.ready(languageIds);
      ready = true;
      this.put(worker);
      return boots;
    } catch (error) {
      this.#workers.delete(worker);
      await worker.close();
      throw error;
    }
  }

  /** As a rule one at a time, since a thread that starts takes a core from the jobs. */
  #grow(atOnce = 1): void {
    if (this.#starting >= atOnce || this.#ordinaryThreads >= maxThreadsFor(this.size)) return;
    this.#threads++;
    this.#surplusMs = 0;
    void this.#add();
  }

  /** Starts a thread, and tries until it has one. */
  async #add(): Promise<void> {
    let hasFailed = false;
    this.#starting++;
    while (!this.#closed) {
      try {
        await this.#boot([...this.usedLanguages]);
        break;
      } catch (error) {
        if (this.#closed) return;
        if (!hasFailed) this.#failedBoots++;
        hasFailed = true;
        this.#log.error({ reason: messageOf(error) }, 'a new worker failed to start');
        await delay(RETRY_BOOT_AFTER_MS, null, { ref: false });
      }
    }
    this.#starting--;
    if (hasFailed) this.#failedBoots--;
    if (this.#closed) return;
    this.onIdle();
    if (this.#idle.length < this.#spares) this.#grow();
  }
}
