// Takes the embedded mode's jobs through their life: queued, starting, running, ended, stored.
//
// A job holds a place in the backlog while it is queued, and a lease and a worker while it is starting or running.
// Its waiters are answered only once its final state is in the store.
import { setTimeout as delay } from 'node:timers/promises';
import type { Result } from '../../workers/protocol.ts';
import type { Store } from '../backends/sqlite/database.ts';
import { hasLargeReports, saveReportParts } from '../backends/sqlite/reports.ts';
import type { JobRow } from '../backends/sqlite/rows.ts';
import type { Node } from '../execution/node.ts';
import { resultWithoutScript } from '../execution/record.ts';
import type { Worker } from '../execution/worker.ts';
import { messageOf, Problem } from '../model/problem.ts';
import { MIB } from '../model/size.ts';
import { Roster } from '../support/short-lived-map.ts';
import { type ActiveJob, saveAtOnce, saveJobs } from './active-job.ts';
import { Backlog, serviceQueueBytes } from './backlog.ts';
import { Bundler } from './bundles.ts';
import { DispatchTimer } from './dispatch-timer.ts';
import { type Lease, Scheduler } from './scheduler.ts';

/** No job starts while results of this size wait for the store, since scripts can write faster than a disk. */
const MAX_STORING_BYTES = 64 * MIB;
const DRAIN_POLL_MS = 10;

export class Dispatcher {
  readonly active = new Roster();
  readonly scheduler: Scheduler<ActiveJob>;
  readonly backlog: Backlog;
  readonly #bundler: Bundler;
  readonly #timer = new DispatchTimer(() => this.dispatch());
  readonly #node: Node;
  readonly #store: Store;
  /** Jobs that have ended, but whose final state the store refused. */
  readonly #unstored = new Set<ActiveJob>();
  /** `stopping`: the grace period is over, and running jobs go back to the queue. */
  #phase: 'open' | 'draining' | 'stopping' | 'drained' = 'open';
  #storingBytes = 0;

  constructor(node: Node, store: Store, budgetOf: (tenant: string) => number) {
    this.#node = node;
    this.#store = store;
    this.scheduler = new Scheduler(node.memoryBudgetBytes, budgetOf);
    this.#bundler = new Bundler(this.scheduler);
    this.backlog = new Backlog(serviceQueueBytes(node.memoryBudgetBytes));
    node.pool.onIdle = () => this.dispatch();
    store.onHealthChange = () => this.#storeChanged();
  }

  /** No queued job will start any more, so nobody should wait for one. */
  get drained(): boolean {
    return this.#phase === 'drained';
  }

  /** Throws unless new jobs are taken. */
  checkOpen(): void {
    if (this.#phase !== 'open') throw new Problem('shutting_down', 'The service is shutting down.');
    if (this.#node.pool.broken) throw new Problem('workers_unavailable', 'No worker thread can be started.');
    const { problem } = this.#store;
    if (problem !== null) throw problem;
  }

  /** Call `dispatch` afterwards. */
  enqueue(job: ActiveJob): void {
    this.active.add(job);
    this.backlog.enter(job.submission);
    this.scheduler.add(job);
  }

  /** Starts as many jobs as workers and budgets allow. */
  dispatch(): void {
    const { pool } = this.#node;
    this.#timer.reset();
    while (this.#phase === 'open' && this.#store.problem === null && this.#storingBytes < MAX_STORING_BYTES) {
      const worker = pool.take();
      if (worker === undefined) return;
      const lease = this.scheduler.next(performance.now());
      if (lease === null) {
        pool.put(worker);
        return;
      }
      const followers = this.#bundler.takeFollowers(lease);
      if (followers === null || (followers.length === 0 && !worker.awaitsBundle)) this.#start(lease, worker);
      else this.#runBundle(lease, worker, followers);
    }
  }

  /** Queues a job, and dispatches soon, so that it can travel with others. */
  offer(job: ActiveJob): void {
    this.enqueue(job);
    if (!this.#bundler.isHeldBack(job)) this.#timer.count(1);
  }

  /** For a tenant that is gone, and has no job left. */
  forget(tenant: string): void {
    this.scheduler.forget(tenant);
    this.#bundler.forget(tenant);
  }

  /** The job's waiters learn when it has ended. */
  cancel(job: ActiveJob): void {
    job.cancelled = true;
    job.run?.cancel();
    if (!this.#dequeue(job)) return;
    this.#endUnstarted(job);
    this.dispatch();
  }

  /** For a job that is in no queue and holds no lease. */
  end(job: ActiveJob, result: Result): void {
    this.#endAll([job], [result]);
  }

  /** Resolves when the job's final state is stored, and rejects if it cannot be. */
  async settle(job: ActiveJob, signal?: AbortSignal): ReturnType<ActiveJob['wait']> {
    if (this.#unstored.has(job)) throw this.#store.problem;
    return job.wait(signal);
  }

  async drain(graceMs: number): Promise<void> {
    this.#phase = 'draining';
    const isBusy = (): boolean => this.scheduler.reservedBytes(null) > 0;
    const deadlineMs = performance.now() + graceMs;
    // What is queued is stored first, in case the process is killed before the grace period is over.
    await this.#keepQueued();
    while (isBusy() && performance.now() < deadlineMs) await delay(DRAIN_POLL_MS);
    this.#phase = 'stopping';
    for (const job of this.active.all()) job.run?.cancel();
    const isStoring = (job: ActiveJob): boolean => job.final !== null && !this.#unstored.has(job);
    while (isBusy() || this.active.all().some(isStoring)) await delay(DRAIN_POLL_MS);
    await this.#keepQueued();
    this.#phase = 'drained';
    for (const job of this.active.all()) {
      if (job.final !== null) continue;
      if (job.submission.stored === 'yes') job.answer(job.describe());
      else job.refuse(new Problem('shutting_down', 'The service is shutting down, and could not keep the job.'));
    }
  }

  async #keepQueued(): Promise<void> {
    const unsaved = this.active.all().filter((job) => job.final === null && job.submission.stored !== 'yes');
    await Promise.allSettled(unsaved.map((job) => job.save(this.#store)));
  }

  #dequeue(job: ActiveJob): boolean {
    const wasQueued = this.scheduler.remove(job);
    if (wasQueued) this.backlog.leave(job.submission);
    return wasQueued;
  }

  #start(lease: Lease<ActiveJob>, worker: Worker): void {
    const { job } = lease;
    const { facts } = job;
    this.backlog.leave(job.submission);
    if (lease.bytes < job.wantedBytes) facts.limits = { ...facts.limits, memoryBytes: lease.bytes };
    facts.attempts++;
    facts.startedMs = Date.now();
    if (job.submission.stored === 'no') {
      this.#run(lease, worker);
      return;
    }
    // The attempt is stored before the script runs, so that one which brings the process down is not tried for ever.
    const proceed = (saved: boolean): void => {
      job.starting = null;
      if (saved && worker.alive && !job.cancelled && this.#phase !== 'stopping') {
        this.#run(lease, worker);
        return;
      }
      this.#node.pool.put(worker);
      this.scheduler.release(lease, performance.now());
      this.#undoStart(job);
      this.dispatch();
    };
    job.starting = job.save(this.#store, 'running').then(
      () => proceed(true),
      () => proceed(false),
    );
  }

  #run(lease: Lease<ActiveJob>, worker: Worker): void {
    const { job } = lease;
    job.run = this.#node.run(worker, job.facts, (result) => {
      job.run = null;
      this.scheduler.release(lease, performance.now());
      if (result.status === 'cancelled' && !job.cancelled) {
        this.#undoStart(job);
        return;
      }
      this.#bundler.note(job.tenant, result.runMs, 'alone');
      // The worker gets its next job before this one is written up.
      this.dispatch();
      this.end(job, result);
    });
  }

  /** The followers keep their room in the backlog until they have run. */
  #runBundle(lease: Lease<ActiveJob>, worker: Worker, followers: ActiveJob[]): void {
    const { tenant } = lease.job;
    const jobs = [lease.job, ...followers];
    const startedMs = Date.now();
    this.backlog.leave(lease.job.submission);
    this.#bundler.countAway(tenant, 1);
    const bundled = new Promise<void>((resolve) => {
      const allFacts = jobs.map(({ facts }) => facts);
      this.#node.runBundle(worker, tenant, allFacts, ({ results, suspects }) => {
        this.#bundler.countAway(tenant, -1);
        this.scheduler.release(lease, performance.now());
        this.backlog.enter(lease.job.submission);
        for (const job of jobs) job.bundled = null;
        this.#requeue(tenant, jobs.slice(results.length), suspects);
        for (const [index, result] of results.entries()) {
          const job = jobs[index] as ActiveJob;
          this.backlog.leave(job.submission);
          this.#bundler.note(tenant, result.runMs, 'bundled');
          job.facts.attempts++;
          job.facts.startedMs = startedMs;
        }
        // If enough have gathered, the worker gets them before these are written up.
        this.#timer.count(this.scheduler.queued(tenant));
        if (results.length > 0) this.#endAll(jobs.slice(0, results.length), results);
        resolve();
      });
    });
    for (const job of jobs) job.bundled = bundled;
  }

  #requeue(tenant: string, jobs: ActiveJob[], suspects: number): void {
    this.scheduler.putBack(tenant, jobs);
    for (const [index, job] of jobs.entries()) {
      job.alone = index < suspects;
      if (job.cancelled && this.#dequeue(job)) this.#endUnstarted(job);
    }
    if (this.#store.problem !== null) this.#storeChanged();
  }

  /** For a start that came to nothing through no fault of the job, and so is not counted as an attempt. */
  #undoStart(job: ActiveJob): void {
    const { facts } = job;
    facts.attempts--;
    facts.startedMs = null;
    facts.limits = facts.request.limits;
    if (job.cancelled) {
      this.#endUnstarted(job);
      return;
    }
    this.enqueue(job);
    job.save(this.#store).catch(() => {});
  }

  #endUnstarted(job: ActiveJob): void {
    this.end(job, resultWithoutScript('cancelled', job.facts.request.name, 'The job was cancelled before it started.'));
  }

  #endAll(jobs: ActiveJob[], results: Result[]): void {
    const rows = jobs.map((job, index) => {
      const result = results[index] as Result;
      this.#node.report(job.facts, result);
      return job.end(result);
    });
    const areStored = saveAtOnce(this.#store, jobs);
    for (const [index, job] of jobs.entries()) {
      const row = rows[index] as JobRow;
      if (areStored) this.#retire(job, row);
      else this.#storeFinal(job, row);
    }
  }

  #retire(job: ActiveJob, row: JobRow): void {
    this.active.remove(job);
    job.answer(row);
  }

  #storeFinal(job: ActiveJob, row: JobRow): void {
    const save = (stored: JobRow): Promise<void> => saveJobs(this.#store, job.submission, [stored]);
    const saved = hasLargeReports(row) ? saveReportParts(this.#store, row).then(save) : save(row);
    const bytes = (row.outputJson?.length ?? 0) + (row.reports?.length ?? 0);
    this.#storingBytes += bytes;
    const makeRoom = (): void => {
      if (this.#storingBytes >= MAX_STORING_BYTES) this.#timer.count(0);
      this.#storingBytes -= bytes;
    };
    saved.then(
      () => {
        makeRoom();
        this.#retire(job, row);
      },
      (problem: unknown) => {
        makeRoom();
        if (job.submission.stored === 'yes') this.#unstored.add(job);
        else this.active.remove(job);
        this.#node.log.error(
          { job: row.id, tenant: row.tenant, reason: messageOf(problem) },
          'a result was not stored',
        );
        job.refuse(problem);
      },
    );
  }

  #storeChanged(): void {
    const { problem } = this.#store;
    if (problem === null) {
      for (const job of this.#unstored) if (job.final !== null) this.#storeFinal(job, job.final);
      this.#unstored.clear();
      this.dispatch();
      return;
    }
    // Nothing starts while the store fails. Stored jobs wait for it; the callers of the others are told.
    for (const job of this.active.all()) {
      if (job.submission.stored === 'yes' || !this.#dequeue(job)) continue;
      this.active.remove(job);
      job.refuse(problem);
    }
  }
}
