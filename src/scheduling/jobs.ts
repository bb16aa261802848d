// Jobs, as the routes and the library see them. One that this process holds is answered from memory, and any other from
// the store.
//
// Nothing here checks who is asking: the routes do. Any id that a method gives out is durable by then, and so is any final
// status. Methods throw a `Problem` to refuse.
import { setTimeout as delay } from 'node:timers/promises';
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import type { ReportPart, Validation } from '../../workers/protocol.ts';
import type { Node } from '../execution/node.ts';
import { cancelledResult, newFacts, QUEUED } from '../execution/record.ts';
import type { Intent } from '../model/idempotency.ts';
import { JobIds, sequenceOf } from '../model/ids.ts';
import { hasEnded, type JobFilter, type JobPage, type JobText, type Load } from '../model/job.ts';
import { asListed, isEncoded } from '../model/output.ts';
import { Problem } from '../model/problem.ts';
import { type JobRequest, mayCall, type Variation } from '../model/request.ts';
import { weighBytes } from '../model/stored-request.ts';
import { type Tenant, tenantRemoved } from '../model/tenant.ts';
import { ActiveJob, type Submission } from './active-job.ts';
import { fitsBundle } from './bundles.ts';
import { Dialogues } from './dialogues.ts';
import { Dispatcher } from './dispatcher.ts';
import { Interpreters } from './interpreters.ts';
import { Receipts } from './receipts.ts';
import type { JobStore } from './store.ts';
import { type Reader, Watch } from './watch.ts';

/** How long a tenant's toggle waits to hear from a running job. One that is slower still gets it. */
export const TOGGLE_PATIENCE_MS = 250;

/** A second's jobs may come at once. The little more is for rounding. */
const BURST_MS = 1000.01;

/** `ended` resolves as `Jobs.wait` does. */
export interface AwaitedJob {
  id: string;
  ended: Promise<JobText | null>;
}

const shuttingDown = (): Problem => new Problem('shutting_down', 'The service is shutting down.');

export class Jobs {
  /** For the backend. */
  readonly dispatcher: Dispatcher;
  readonly receipts: Receipts;
  readonly interpreters: Interpreters;
  readonly dialogues: Dialogues;
  readonly #node: Node;
  readonly #store: JobStore;
  readonly #ids: JobIds;

  /** New ids will sort after `lastSequence`. */
  constructor(node: Node, store: JobStore, lastSequence = 0) {
    this.dispatcher = new Dispatcher(node, store);
    this.receipts = new Receipts(store);
    this.interpreters = new Interpreters(this, this.dispatcher.interpreters, store.sharing);
    this.dialogues = new Dialogues(this.dispatcher, store);
    this.#node = node;
    this.#store = store;
    this.#ids = new JobIds(lastSequence);
  }

  /** Throws the 503 problem that a new job would get now. */
  checkOpen(): void {
    if (!this.dispatcher.isOpen) throw shuttingDown();
    if (this.#node.pool.broken) throw new Problem('workers_unavailable', 'No worker thread can be started.');
    const { problem } = this.#store;
    if (problem !== null) throw problem;
  }

  /**
   * Refuses new jobs, gives running ones `graceMs` to end, keeps the others for the next start, and lets every waiting
   * caller go. Reading still works afterwards.
   */
  drain(graceMs: number): Promise<void> {
    return this.dispatcher.drain(graceMs);
  }

  /** Call it before that many jobs are made. Only a tenant that has a `maxJobsPerSecond` need wait for it. */
  async checkRate({ id, maxJobsPerSecond }: Tenant, jobs: number): Promise<void> {
    if (maxJobsPerSecond === null || (await this.#store.spendRate(id, (1000 * jobs) / maxJobsPerSecond, BURST_MS)))
      return;
    const bound = `the tenant's maxJobsPerSecond of ${maxJobsPerSecond}`;
    const detail =
      jobs > maxJobsPerSecond
        ? `A batch of ${jobs} is above ${bound}. Send smaller ones.`
        : `New jobs are past ${bound}.`;
    throw new Problem('rate_limited', detail);
  }

  /** Queues a job whose caller waits. It may be stored only at its end, so until then its id is only for `cancel`. */
  run(tenant: Tenant, request: JobRequest, isCancelled = false): AwaitedJob {
    const requestBytes = weighBytes(request);
    this.#admit(tenant, request, 1, requestBytes);
    const id = this.#ids.next();
    const seq = sequenceOf(id);
    const submission: Submission = {
      tenant: tenant.id,
      request,
      requestBytes,
      seq,
      lastSeq: seq,
      jobs: 0,
      stored: 'no',
    };
    const ended = this.dispatcher.waiters.expect(id);
    const job = new ActiveJob(
      newFacts(id, tenant, request),
      submission,
      '{}',
      !fitsBundle(requestBytes) || mayCall(request),
    );
    if (isCancelled) void this.dispatcher.end(job, cancelledResult(job.facts));
    else this.dispatcher.enqueue(job);
    return { id, ended };
  }

  /** Stores and queues one job for each variation, all or none. An `intent` comes only from within `receipts.once`. */
  async submit(
    tenant: Tenant,
    request: JobRequest,
    variations: Variation[],
    intent?: Intent,
    isFollowed = false,
  ): Promise<JobText[]> {
    const jobs = this.#make(tenant, request, variations, intent);
    if (isFollowed) for (const job of jobs) job.alone = true;
    const queued = jobs.map((job) => job.describe());
    await this.#queue(jobs, false);
    return queued;
  }

  /** The same, for a caller who waits for them all. */
  async runAll(tenant: Tenant, request: JobRequest, variations: Variation[], intent?: Intent): Promise<AwaitedJob[]> {
    const { waiters } = this.dispatcher;
    const jobs = this.#make(tenant, request, variations, intent);
    // Another node may end one, or the store fail, before it is known here that they are stored.
    const awaited = jobs.map(({ id }) => ({ id, ended: waiters.expect(id) }));
    for (const { ended } of awaited) ended.catch(() => {});
    try {
      await this.#queue(jobs, true);
    } catch (problem) {
      for (const { id } of jobs) waiters.refuse(id, problem);
      throw problem;
    }
    return awaited;
  }

  async get(id: string, part: 'whole' | 'without output'): Promise<JobText | null> {
    const job = this.dispatcher.active.get(id);
    if (job === undefined) return this.#store.get(id, part);
    return job.state.name === 'ended' ? this.dispatcher.waiters.expect(id) : job.describe();
  }

  /** The whole job once it has ended, or as it stands if the service drains first. Null if it or `reader` is gone. */
  wait(id: string, reader: Reader): Promise<JobText | null> {
    const watch = new Watch(this.dispatcher, id, reader);
    return watch.ended.finally(watch.close);
  }

  /** Newest first. A page may be short; only a null `next` marks the end. */
  async list(filter: JobFilter): Promise<JobPage> {
    // A list gives out ids.
    await this.dispatcher.keep(filter.tenant);
    const { jobs, next } = await this.#store.list(filter);
    return { jobs: jobs.map((stored) => this.#withLiveFigures(stored)), next };
  }

  async request(id: string): Promise<JobRequest | null> {
    return this.dispatcher.active.get(id)?.facts.request ?? this.#store.request(id);
  }

  /** Resolves when the job has ended: false if it had already, or did so by itself. */
  async cancel(id: string): Promise<boolean> {
    const { active } = this.dispatcher;
    if (active.get(id)?.state.name === 'leaving') await active.whenSteady(id, () => {});
    const job = active.get(id);
    if (job?.state.name === 'ended') return false;
    if (job === undefined && !(await this.#store.sharing?.cancel(id))) return false;
    const final = await (job === undefined ? this.dispatcher.wait(id) : this.#stop(job));
    // A node that is stopping waits for nothing. The job is marked all the same.
    if (final !== null && !hasEnded(final.status)) throw shuttingDown();
    return final?.status === 'cancelled';
  }

  /** Cancels the job first if it has not ended. */
  async remove(id: string): Promise<void> {
    await this.#settle(id);
    await this.#store.remove(id);
  }

  /** False if the job ended first. */
  configure(id: string, options: Partial<LiveOptions>): Promise<boolean> {
    return this.dispatcher.active.whenSteady(id, async (job) => {
      if (job === undefined) return this.#store.sharing?.configure(id, options) ?? false;
      if (job.state.name === 'queued') job.facts.debug = { ...job.facts.debug, ...options };
      else if (!(await job.run?.configure(options))) return false;
      this.dispatcher.update(job);
      return true;
    });
  }

  /** Null if the job is not running. */
  validate(id: string): Promise<Validation | null> {
    return this.dispatcher.active.whenSteady(
      id,
      (job) => (job === undefined ? this.#store.sharing?.validate(id) : job.run?.validate()) ?? null,
    );
  }

  /** Bytes for `openReports` that hold at least `part`. Empty if the script has not begun, and null if they are lost. */
  reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    return this.dispatcher.active.whenSteady(id, async (job) => {
      if (job === undefined) return this.#store.reports(id, part);
      const live = await job.run?.report(part);
      if (live) return live;
      if (job.state.name === 'away') return this.#store.reports(id, part);
      return (job.state.name === 'ended' ? job.state.result : QUEUED).reports;
    });
  }

  /** Of one tenant, or of all for null. */
  async load(tenant: Tenant | null): Promise<Load> {
    if (this.#store.sharing !== undefined) return this.#store.sharing.load(tenant);
    const { scheduler, backlog, interpreters } = this.dispatcher;
    const id = tenant?.id ?? null;
    const { refusals: _, ...info } = this.#node.memoryTotals.totals(id);
    const { copyBytes, ...kept } = interpreters.load(id);
    return {
      ...info,
      budgetBytes: tenant?.budgetBytes ?? this.#node.memoryBudgetBytes,
      reservedBytes: scheduler.reservedBytes(id) + kept.interpreterBytes + (tenant === null ? copyBytes : 0),
      runningJobs: scheduler.running(id),
      queuedJobs: backlog.jobs(id),
      ...kept,
    };
  }

  /** Gives the options to each of a tenant's jobs that has not ended. */
  async configureAll(tenant: string, options: Partial<LiveOptions>): Promise<void> {
    const changes = Promise.allSettled(this.dispatcher.active.of(tenant).map(({ id }) => this.configure(id, options)));
    await Promise.race([changes, delay(TOGGLE_PATIENCE_MS, null, { ref: false })]);
    await this.#store.sharing?.configureAll(tenant, options);
  }

  /** Resolves when none of the jobs and interpreters that the tenant had is left to end. */
  async cancelAll(tenant: string): Promise<void> {
    // Newest first, so that cancelling one does not start the one behind it.
    const own = this.dispatcher.active.of(tenant).reverse();
    await Promise.all([...own.map(({ id }) => this.#settle(id)), this.interpreters.deleteAll(tenant)]);
    for await (const ids of this.#store.sharing?.unfinished(tenant) ?? []) {
      await Promise.all(ids.map((id) => this.cancel(id)));
    }
  }

  /** Throws unless that many more jobs can be taken. */
  #admit(tenant: Tenant, request: JobRequest, jobs: number, requestBytes: number): void {
    const { backlog } = this.dispatcher;
    this.checkOpen();
    this.#checkExists(tenant.id);
    // In a cluster, a job that has to wait does so in the shared queue, and meets the bounds there.
    if (this.#store.sharing !== undefined || backlog.hasRoom(tenant, jobs, requestBytes)) return;
    // Jobs that wait only for the next dispatch must not get this one refused.
    this.dispatcher.dispatch();
    const startsNow = jobs === 1 && backlog.jobs(tenant.id) === 0 && this.dispatcher.startsAtOnce(tenant.id, request);
    if (!startsNow) backlog.check(tenant, jobs, requestBytes);
  }

  #checkExists(tenant: string): void {
    if (this.#store.boundsOf(tenant) === null) throw tenantRemoved(tenant);
  }

  #make(tenant: Tenant, request: JobRequest, variations: Variation[], intent?: Intent): ActiveJob[] {
    const sharedBytes = weighBytes(request);
    const requestBytes = variations.reduce((sum, variation) => sum + weighBytes(variation), sharedBytes);
    this.#admit(tenant, request, variations.length, requestBytes);
    const ids = variations.map(() => this.#ids.next());
    const [seq, lastSeq] = [sequenceOf(ids[0] as string), sequenceOf(ids.at(-1) as string)];
    const receipt = intent && { ...intent, ids };
    const submission: Submission = {
      tenant: tenant.id,
      request,
      requestBytes,
      seq,
      lastSeq,
      receipt,
      jobs: 0,
      stored: 'no',
    };
    return variations.map((variation, index) => {
      const facts = newFacts(ids[index] as string, tenant, Object.assign({}, request, variation));
      return new ActiveJob(
        facts,
        submission,
        JSON.stringify(variation),
        !fitsBundle(sharedBytes + weighBytes(variation)) || mayCall(request),
      );
    });
  }

  async #queue(jobs: ActiveJob[], watched: boolean): Promise<void> {
    const { backlog, waiters } = this.dispatcher;
    const { submission } = jobs[0] as ActiveJob;
    if (this.#store.sharing === undefined) {
      // Their places are held while they are stored, so that submissions side by side cannot pass the bounds.
      for (const _ of jobs) backlog.enter(submission);
      await this.#store.save(submission, jobs, watched).finally(() => {
        for (const _ of jobs) backlog.leave(submission);
      });
      this.#checkExists(submission.tenant);
      for (const job of jobs) this.dispatcher.enqueue(job);
      this.dispatcher.dispatch();
    } else {
      await this.#store.save(submission, jobs, watched);
    }
    if (waiters.areDismissed) for (const { id } of jobs) void waiters.look(id);
  }

  #stop(job: ActiveJob): Promise<JobText | null> {
    const ended = this.dispatcher.waiters.expect(job.id);
    this.dispatcher.cancel(job);
    return ended;
  }

  /** Cancels a job, and resolves when nothing more will be written for it. */
  #settle(id: string): Promise<unknown> {
    return this.dispatcher.active.get(id)?.state.name === 'ended'
      ? this.dispatcher.waiters.expect(id)
      : this.cancel(id);
  }

  #withLiveFigures(stored: JobText): JobText {
    const job = hasEnded(stored.status) ? undefined : this.dispatcher.active.get(stored.id);
    const live = job === undefined || job.state.name === 'ended' ? stored : job.describe();
    if (live === stored || live.status !== stored.status) return stored;
    return isEncoded(live) ? asListed(live) : live;
  }
}
