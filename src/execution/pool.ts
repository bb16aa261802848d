// Keeps a fixed number of workers ready, and replaces any that dies or hangs. It has no queue.
import type { Boot } from '../../workers/protocol.ts';
import { messageOf } from '../model/problem.ts';
import type { Log } from '../support/log.ts';
import { Worker, type WorkerSetup } from './worker.ts';

const RETRY_BOOT_AFTER_MS = 1000;

export class WorkerPool {
  /** Called when a new worker becomes idle. One that is put back is its holder's news. */
  onIdle: () => void = () => {};
  readonly size: number;
  readonly #setup: WorkerSetup;
  readonly #log: Log;
  readonly #workers = new Set<Worker>();
  /** The oldest is last, and the first out: when one worker does most of the work, its code and caches stay warm. */
  #idle: Worker[] = [];
  #restarts = 0;
  #failedBoots = 0;
  #closed = false;

  constructor(size: number, setup: WorkerSetup, log: Log) {
    this.size = size;
    this.#setup = setup;
    this.#log = log;
  }

  get restarts(): number {
    return this.#restarts;
  }

  get hasIdle(): boolean {
    return this.#idle.length > 0;
  }

  /** Every worker is gone, and has failed to come back at least once. */
  get broken(): boolean {
    return this.#failedBoots >= this.size;
  }

  /** Resolves when all are ready, with what each found. */
  async start(): Promise<Boot[]> {
    return (await Promise.all(Array.from({ length: this.size }, () => this.#boot()))).flat();
  }

  take(): Worker | undefined {
    return this.#idle.pop();
  }

  put(worker: Worker): void {
    if (!worker.alive) return;
    const older = this.#idle.findIndex(({ serial }) => serial < worker.serial);
    if (older < 0) this.#idle.push(worker);
    else this.#idle.splice(older, 0, worker);
  }

  watch(): void {
    for (const worker of this.#workers) worker.watch();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#idle = [];
    await Promise.all([...this.#workers].map((worker) => worker.close()));
  }

  async #boot(): Promise<Boot[]> {
    let ready = false;
    const worker = new Worker(this.#setup, (reason) => {
      this.#workers.delete(worker);
      if (!ready) return;
      this.#idle = this.#idle.filter((other) => other !== worker);
      this.#restarts++;
      this.#log.warn({ reason }, 'a worker was lost and is being replaced');
      void this.#replace();
    });
    this.#workers.add(worker);
    try {
      const boots = await worker.ready();
      ready = true;
      this.put(worker);
      return boots;
    } catch (error) {
      this.#workers.delete(worker);
      await worker.close();
      throw error;
    }
  }

  async #replace(failedBefore = false): Promise<void> {
    if (this.#closed) return;
    try {
      await this.#boot();
    } catch (error) {
      if (this.#closed) return;
      if (!failedBefore) this.#failedBoots++;
      this.#log.error({ reason: messageOf(error) }, 'a new worker failed to start');
      setTimeout(() => this.#replace(true), RETRY_BOOT_AFTER_MS).unref();
      return;
    }
    if (failedBefore) this.#failedBoots--;
    this.onIdle();
  }
}
