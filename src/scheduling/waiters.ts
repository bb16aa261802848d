// The callers in this process who wait for a job to end, wherever it runs.
import { hasEnded, type JobText } from '../model/job.ts';
import { ShortLivedMap } from '../support/short-lived-map.ts';
import type { JobStore } from './store.ts';

interface Waiter {
  promise: Promise<JobText | null>;
  resolve(job: JobText | null): void;
  reject(problem: unknown): void;
}

export class Waiters {
  readonly #store: JobStore;
  readonly #byJob = new ShortLivedMap<Waiter[]>();
  #dismissed = false;

  constructor(store: JobStore) {
    this.#store = store;
  }

  /** No job is waited for any more. */
  get areDismissed(): boolean {
    return this.#dismissed;
  }

  /** The ids of the jobs that are waited for. */
  ids(): string[] {
    return this.#byJob.keys();
  }

  /** Settled by the next `answer` or `refuse`. */
  expect(id: string): Promise<JobText | null> {
    const waiter = {} as Waiter;
    waiter.promise = new Promise((resolve, reject) => {
      waiter.resolve = resolve;
      waiter.reject = reject;
    });
    if (this.#byJob.get(id)?.push(waiter) === undefined) this.#byJob.set(id, [waiter]);
    return waiter.promise;
  }

  /** Settles one that `expect` gave, with null. */
  giveUp(id: string, expected: Promise<JobText | null>): void {
    const all = this.#take(id);
    const others = all.filter(({ promise }) => promise !== expected);
    if (others.length > 0) this.#byJob.set(id, others);
    all.find(({ promise }) => promise === expected)?.resolve(null);
  }

  answer(id: string, job: JobText | null): void {
    for (const { resolve } of this.#take(id)) resolve(job);
  }

  refuse(id: string, problem: unknown): void {
    for (const { reject } of this.#take(id)) reject(problem);
  }

  /** Asks the store about a job, and answers for it if it has ended or is gone. */
  async look(id: string): Promise<void> {
    if (this.#byJob.get(id) === undefined) return;
    try {
      const job = await this.#store.watch(id);
      if (job === null || hasEnded(job.status) || this.#dismissed) this.answer(id, job);
      else if (this.#store.problem !== null) throw this.#store.problem;
    } catch (problem) {
      this.refuse(id, problem);
    }
  }

  /** From now on, every caller gets its job as the store has it. */
  async dismiss(): Promise<void> {
    this.#dismissed = true;
    await Promise.all(this.ids().map((id) => this.look(id)));
  }

  #take(id: string): Waiter[] {
    const waiters = this.#byJob.get(id) ?? [];
    this.#byJob.delete(id);
    return waiters;
  }
}
