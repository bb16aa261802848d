// The jobs that are in memory, by id.
//
// V8 replaces a Map's table every few changes, and the old table keeps its entries. Once a table has reached the old
// generation its successors are made there, so every short job would outlive its answer until a full collection. A
// small Map is therefore copied now and then, which makes it young again.
import type { ActiveJob } from '../scheduling/active-job.ts';

const COPY_EVERY_JOBS = 256;

export class Roster {
  #jobs = new Map<string, ActiveJob>();
  #added = 0;

  get(id: string): ActiveJob | undefined {
    return this.#jobs.get(id);
  }

  add(job: ActiveJob): void {
    this.#added = (this.#added + 1) % COPY_EVERY_JOBS;
    if (this.#added === 0 && this.#jobs.size < COPY_EVERY_JOBS) this.#jobs = new Map(this.#jobs);
    this.#jobs.set(job.facts.id, job);
  }

  remove(job: ActiveJob): void {
    this.#jobs.delete(job.facts.id);
  }

  /** Oldest first. */
  all(): ActiveJob[] {
    return [...this.#jobs.values()];
  }
}
