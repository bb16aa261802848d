// The callers on this node who wait for a job to end, wherever it runs.
import type { JobText } from '../../model/job.ts';
import type { Connection } from './connection.ts';
import type { NodeMessages } from './node-messages.ts';
import type { Reader } from './reader.ts';

interface Waiter {
  resolve(job: JobText | null): void;
  reject(problem: unknown): void;
}

export class Waiters {
  readonly #connection: Connection;
  readonly #reader: Reader;
  readonly #byJob = new Map<string, Set<Waiter>>();
  #dismissed = false;

  constructor(connection: Connection, messages: NodeMessages, reader: Reader) {
    this.#reader = reader;
    this.#connection = connection;
    messages.on('ended', ({ id, job }) => (job === undefined ? this.#look(id) : this.answer(id, job)));
    connection.on('failed', (problem) => {
      for (const id of this.#byJob.keys()) this.refuse(id, problem);
    });
  }

  get isEmpty(): boolean {
    return this.#byJob.size === 0;
  }

  /** For a job whose record names this node as a watcher, or is about to. */
  expect(id: string, signal?: AbortSignal): Promise<JobText | null> {
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject };
      const waiters = this.#byJob.get(id) ?? new Set();
      this.#byJob.set(id, waiters.add(waiter));
      signal?.addEventListener('abort', () => {
        if (waiters.delete(waiter) && waiters.size === 0) this.#byJob.delete(id);
        resolve(null);
      });
    });
  }

  wait(id: string, signal?: AbortSignal): Promise<JobText | null> {
    const ended = this.expect(id, signal);
    void this.#look(id);
    return ended;
  }

  answer(id: string, job: JobText | null): void {
    for (const { resolve } of this.#take(id)) resolve(job);
  }

  refuse(id: string, problem: unknown): void {
    for (const { reject } of this.#take(id)) reject(problem);
  }

  /** For when Redis may have lost their jobs. */
  async lookAgain(): Promise<void> {
    await Promise.all(Array.from(this.#byJob.keys(), (id) => this.#look(id)));
  }

  /** From now on, every caller gets its job as it stands. */
  dismiss(): Promise<void> {
    this.#dismissed = true;
    return this.lookAgain();
  }

  async #look(id: string): Promise<void> {
    if (!this.#byJob.has(id)) return;
    try {
      const record = await this.#reader.watch(id);
      if (record === null || record.ended || this.#dismissed) this.answer(id, record?.describe() ?? null);
      else if (this.#connection.problem !== null) throw this.#connection.problem;
    } catch (problem) {
      this.refuse(id, problem);
    }
  }

  #take(id: string): Waiter[] {
    const waiters = this.#byJob.get(id);
    this.#byJob.delete(id);
    const taken = [...(waiters ?? [])];
    waiters?.clear();
    return taken;
  }
}
