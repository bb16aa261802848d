// Decides which jobs go to a worker together.
//
// Waking a thread costs more than a small script does, so queued jobs that are likely to be short travel as a bundle:
// one trip out, one back, and one lease, which they use in turn. A bundle is an attempt that nobody can observe.
// The worker gives up at the first job that lasts until a check-in, and that job then starts afresh, alone and under
// live control. A script has no effect but its result, so all that is lost is a millisecond.
import { MAX_BUNDLE_JOBS } from '../../workers/bundle-bytes.ts';
import { KIB } from '../model/size.ts';
import type { ActiveJob } from './active-job.ts';
import type { Lease, Scheduler } from './scheduler.ts';

/** A bundle is sized to take about this long, so that it keeps no job from a worker that is free. */
const BUNDLE_MS = 0.5;
const MAX_REQUEST_BYTES = 16 * KIB;
/** Any longer job counts as this long, so one of them is soon forgotten. It is also the guess for a new tenant. */
const LONG_JOB_MS = 1;
const WEIGHT_OF_LAST_JOB = 1 / 8;
/** A job in a bundle counts as no more than this many usual ones: most often its thread just lost the processor. */
const MAX_SURPRISE = 3;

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
  /** How many of each tenant's bundles are with a worker. */
  readonly #away = new Map<string, number>();

  constructor(scheduler: Scheduler<ActiveJob>) {
    this.#scheduler = scheduler;
  }

  /** Takes from the queue the jobs that are to go with the lease's own. Null if that one is not for a bundle. */
  takeFollowers({ job, bytes }: Lease<ActiveJob>): ActiveJob[] | null {
    const jobs = this.#sizeFor(job.tenant);
    if (jobs < 2 || !mayBeBundled(job, bytes)) return null;
    return this.#scheduler.takeWhile(job.tenant, (next, taken) => taken + 1 < jobs && mayBeBundled(next, bytes));
  }

  /** Whether a queued job should wait for a bundle to come back, as that is sooner done than waking another worker. */
  isHeldBack(job: ActiveJob): boolean {
    const { tenant } = job;
    if (!this.#away.get(tenant) || !mayBeBundled(job, Infinity)) return false;
    return this.#scheduler.queued(tenant) < this.#sizeFor(tenant);
  }

  countAway(tenant: string, change: 1 | -1): void {
    this.#away.set(tenant, (this.#away.get(tenant) ?? 0) + change);
  }

  note(tenant: string, runMs: number, ran: 'alone' | 'bundled'): void {
    const usualMs = this.#usualMs.get(tenant) ?? LONG_JOB_MS;
    const countedMs = Math.min(runMs, LONG_JOB_MS, ran === 'bundled' ? MAX_SURPRISE * usualMs : Infinity);
    this.#usualMs.set(tenant, usualMs + (countedMs - usualMs) * WEIGHT_OF_LAST_JOB);
  }

  forget(tenant: string): void {
    this.#usualMs.delete(tenant);
    this.#away.delete(tenant);
  }

  #sizeFor(tenant: string): number {
    return Math.min(Math.floor(BUNDLE_MS / (this.#usualMs.get(tenant) ?? LONG_JOB_MS)), MAX_BUNDLE_JOBS);
  }
}
