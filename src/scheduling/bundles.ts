// Decides which jobs go to a worker together.
//
// Waking a thread costs more than a small script does, so queued jobs that are likely to be short travel as a bundle:
// one trip out, one back, and one lease, which they use in turn. A bundle is an attempt that nobody can observe.
// The worker gives up at the first job that lasts, and that job then starts afresh, alone and under
// live control. A script has no effect but its result, so all that is lost is a few milliseconds.
//
// Nor does a bundle count among a job's attempts. So that no script can bring a service down for ever, every job that
// a crash may have caught in one runs alone afterwards.
import { MAX_BUNDLE_JOBS } from '../../workers/bundle-bytes.ts';
import { KIB } from '../model/size.ts';
import { ActiveJob } from './active-job.ts';
import type { Schedulable, Scheduler } from './scheduler.ts';

/** A bundle is sized to take about this long, so that it keeps no job from a worker that is free. */
const BUNDLE_MS = 1;
/** Alone, a job as short as this costs the main thread about as much as it takes to run. So a few may always go together. */
const SHORT_JOB_MS = 1.5;
const FEW_JOBS = 3;
const MAX_REQUEST_BYTES = 16 * KIB;
/** Any longer job counts as this long, so one of them is soon forgotten. It is also the guess for a new tenant. */
const LONG_JOB_MS = 4;
const WEIGHT_OF_LAST_JOB = 1 / 8;
/** A job in a bundle counts as no more than this many usual ones: most often its thread just lost the processor. */
const MAX_SURPRISE = 3;

/** `weightBytes` is that of the job's own request, with its variation. */
export function fitsBundle(weightBytes: number): boolean {
  return weightBytes <= MAX_REQUEST_BYTES;
}

function mayBeBundled(job: Schedulable, leaseBytes: number): job is ActiveJob {
  return job instanceof ActiveJob && !job.alone && job.wantedBytes <= leaseBytes;
}

export class Bundler {
  readonly #scheduler: Scheduler<Schedulable>;
  /** A moving mean of each tenant's running times. */
  readonly #usualMs = new Map<string, number>();
  /** How many of each tenant's bundles have a worker. */
  readonly #away = new Map<string, number>();

  constructor(scheduler: Scheduler<Schedulable>) {
    this.#scheduler = scheduler;
  }

  /** Whether any bundle is about to give its worker back. */
  get isAnyAway(): boolean {
    return this.#away.size > 0;
  }

  /** The most jobs in one of the tenant's bundles. Below 2, its jobs are not worth bundling. */
  sizeFor(tenant: string): number {
    const usualMs = this.#usualMs.get(tenant) ?? LONG_JOB_MS;
    return usualMs > SHORT_JOB_MS ? 1 : Math.min(Math.max(Math.floor(BUNDLE_MS / usualMs), FEW_JOBS), MAX_BUNDLE_JOBS);
  }

  /** `first`, and from the queue the jobs that are to share its lease. Null if it is not for a bundle. */
  take(first: ActiveJob, leaseBytes: number): ActiveJob[] | null {
    const { tenant } = first;
    const jobs = this.sizeFor(tenant);
    if (jobs < 2 || !mayBeBundled(first, leaseBytes)) return null;
    const others = this.#scheduler.takeWhile(
      tenant,
      (next, taken) => taken + 1 < jobs && mayBeBundled(next, leaseBytes),
    );
    return [first, ...(others as ActiveJob[])];
  }

  /** Whether a queued job should wait for a bundle to come back, as that is sooner done than waking another worker. */
  isHeldBack(job: ActiveJob): boolean {
    const { tenant } = job;
    if (!this.#away.has(tenant) || !mayBeBundled(job, Infinity)) return false;
    return this.#scheduler.queued(tenant) < this.sizeFor(tenant);
  }

  countAway(tenant: string, change: 1 | -1): void {
    const away = (this.#away.get(tenant) ?? 0) + change;
    if (away === 0) this.#away.delete(tenant);
    else this.#away.set(tenant, away);
  }

  note(tenant: string, runMs: number, wasBundled: boolean): void {
    const usualMs = this.#usualMs.get(tenant) ?? LONG_JOB_MS;
    const countedMs = Math.min(runMs, LONG_JOB_MS, wasBundled ? MAX_SURPRISE * usualMs : Infinity);
    this.#usualMs.set(tenant, usualMs + (countedMs - usualMs) * WEIGHT_OF_LAST_JOB);
  }

  forget(tenant: string): void {
    this.#usualMs.delete(tenant);
  }
}
