// Decides which jobs go to a worker together.
//
// Waking a thread costs more than a small script does, so queued jobs that are likely to be short travel as a bundle:
// one message out, one back, and one lease, which they use in turn. A bundle is an attempt that nobody can observe.
// The worker gives up at the first job that lasts until a check-in, and that job then starts afresh, alone and under
// live control. A script has no effect but its result, so all that is lost is a millisecond.
import { KIB } from '../size.ts';
import type { ActiveJob } from './active.ts';
import type { Lease, Scheduler } from './scheduler.ts';

/** A bundle is sized to take about this long, so that it keeps no job from a worker that is free. */
const BUNDLE_MS = 0.5;
const MAX_BUNDLE_JOBS = 16;
const MAX_REQUEST_BYTES = 16 * KIB;
/** Any longer job counts as this long, so one of them is soon forgotten. It is also the guess for a new tenant. */
const LONG_JOB_MS = 1;
const WEIGHT_OF_LAST_JOB = 1 / 8;

/** A stored job is never bundled: its id is known, and each of its attempts must be counted before it begins. */
function mayBeBundled({ alone, submission, wantedBytes }: ActiveJob, leaseBytes: number): boolean {
  return (
    !alone && submission.stored === 'no' && submission.requestBytes <= MAX_REQUEST_BYTES && wantedBytes <= leaseBytes
  );
}

export class Bundler {
  readonly #scheduler: Scheduler<ActiveJob>;
  /** A moving mean of each tenant's running times. */
  readonly #usualMs = new Map<string, number>();

  constructor(scheduler: Scheduler<ActiveJob>) {
    this.#scheduler = scheduler;
  }

  /** Takes from the queue the jobs that are to go with the lease's own; most often none. */
  takeFollowers({ job, bytes }: Lease<ActiveJob>): ActiveJob[] {
    if (!mayBeBundled(job, bytes)) return [];
    const jobs = Math.min(Math.floor(BUNDLE_MS / (this.#usualMs.get(job.tenant) ?? LONG_JOB_MS)), MAX_BUNDLE_JOBS);
    return this.#scheduler.takeWhile(job.tenant, (next, taken) => taken + 1 < jobs && mayBeBundled(next, bytes));
  }

  note(tenant: string, runMs: number): void {
    const usualMs = this.#usualMs.get(tenant) ?? LONG_JOB_MS;
    this.#usualMs.set(tenant, usualMs + (Math.min(runMs, LONG_JOB_MS) - usualMs) * WEIGHT_OF_LAST_JOB);
  }

  forget(tenant: string): void {
    this.#usualMs.delete(tenant);
  }
}
