// The embedded mode's `Jobs`. A job that has not ended is answered from memory, and any other from the store.
import { setTimeout as delay } from 'node:timers/promises';
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import type { ReportPart, Validation } from '../../workers/protocol.ts';
import type { Store } from '../backends/sqlite/database.ts';
import { ReportReader } from '../backends/sqlite/reports.ts';
import type { EmbeddedTenants, TenantObserver } from '../backends/sqlite/tenants.ts';
import type { Node } from '../execution/node.ts';
import { newFacts, QUEUED, restoreFacts, resultWithoutScript } from '../execution/record.ts';
import { JobIds, sequenceOf } from '../model/ids.ts';
import type { JobFilter, JobPage, JobText, Load } from '../model/job.ts';
import { hasEnded, MAX_ATTEMPTS } from '../model/job.ts';
import { messageOf, Problem, quote } from '../model/problem.ts';
import type { JobRequest, Variation } from '../model/request.ts';
import { decodeRequest, weighBytes } from '../model/stored-request.ts';
import type { Tenant } from '../model/tenant.ts';
import { ActiveJob, type Submission, saveJobs } from './active-job.ts';
import type { Jobs } from './backend.ts';
import { Dispatcher } from './dispatcher.ts';

/** How long a tenant's toggle waits to hear from a running job. One that is slower still gets it. */
const TOGGLE_PATIENCE_MS = 250;

export class EmbeddedJobs implements Jobs, TenantObserver {
  readonly #node: Node;
  readonly #store: Store;
  readonly #tenants: EmbeddedTenants;
  readonly #dispatcher: Dispatcher;
  readonly #reports: ReportReader;
  #ids = new JobIds();

  constructor(node: Node, store: Store, tenants: EmbeddedTenants) {
    this.#node = node;
    this.#store = store;
    this.#tenants = tenants;
    this.#reports = new ReportReader(store);
    this.#dispatcher = new Dispatcher(node, store, (id) => tenants.find(id)?.budgetBytes ?? Infinity);
    tenants.observer = this;
  }

  /** Takes up the jobs that the last process left unfinished. */
  async recover(): Promise<void> {
    this.#ids = new JobIds(await this.#store.read('lastSequence'));
    const unfinished = await this.#store.read('unfinished');
    for (const { request: row, jobs } of unfinished) {
      const request = decodeRequest(row);
      const requestBytes = jobs.reduce((sum, job) => sum + job.variationJson.length, weighBytes(request));
      let submission: Submission | undefined;
      for (const stored of jobs) {
        const { tenant, variationJson } = stored;
        submission ??= { tenant, request, requestBytes, seq: row.seq, lastSeq: row.lastSeq, jobs: 0, stored: 'yes' };
        const facts = restoreFacts(stored, { ...request, ...JSON.parse(variationJson) });
        this.#resume(new ActiveJob(facts, submission, variationJson), stored.status === 'running');
      }
    }
    const jobs = this.#dispatcher.active.all().length;
    if (jobs > 0) this.#node.log.info({ jobs }, 'unfinished jobs were taken up again');
    this.#dispatcher.dispatch();
  }

  checkOpen(): void {
    this.#dispatcher.checkOpen();
  }

  drain(graceMs: number): Promise<void> {
    return this.#dispatcher.drain(graceMs);
  }

  async submit(tenant: Tenant, request: JobRequest, variations: Variation[]): Promise<JobText[]> {
    const { backlog } = this.#dispatcher;
    const requestBytes = variations.reduce((sum, variation) => sum + weighBytes(variation), weighBytes(request));
    this.#admit(tenant, request, variations.length, requestBytes);
    const ids = variations.map(() => this.#ids.next());
    const [seq, lastSeq] = [sequenceOf(ids[0] as string), sequenceOf(ids.at(-1) as string)];
    const submission: Submission = { tenant: tenant.id, request, requestBytes, seq, lastSeq, jobs: 0, stored: 'no' };
    const jobs = variations.map((variation, index) => {
      const facts = newFacts(ids[index] as string, tenant, { ...request, ...variation });
      return new ActiveJob(facts, submission, JSON.stringify(variation));
    });
    const rows = jobs.map((job) => job.toRow(QUEUED));
    // Their places are held while they are stored, so that submissions side by side cannot pass the bounds.
    for (const _ of jobs) backlog.enter(submission);
    try {
      await saveJobs(this.#store, submission, rows);
    } finally {
      for (const _ of jobs) backlog.leave(submission);
    }
    this.#checkExists(tenant);
    for (const job of jobs) this.#dispatcher.enqueue(job);
    this.#dispatcher.dispatch();
    return rows;
  }

  async run(tenant: Tenant, request: JobRequest): Promise<{ id: string; ended: Promise<JobText | null> }> {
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
    const job = new ActiveJob(newFacts(id, tenant, request), submission, '{}');
    const ended = job.wait();
    this.#dispatcher.offer(job);
    return { id, ended };
  }

  async get(id: string, part: 'whole' | 'without output'): Promise<JobText | null> {
    const job = this.#dispatcher.active.get(id);
    if (job === undefined) return this.#store.read('job', id, part === 'whole');
    return job.final === null ? job.describe() : this.#dispatcher.settle(job);
  }

  wait(id: string, signal?: AbortSignal): Promise<JobText | null> {
    const job = this.#dispatcher.active.get(id);
    if (job === undefined || this.#dispatcher.drained) return this.get(id, 'whole');
    return this.#dispatcher.settle(job, signal);
  }

  async list(filter: JobFilter): Promise<JobPage> {
    // A list gives out ids, so the jobs that so far live only in memory are stored first.
    const unsaved = this.#activeOf(filter.tenant).filter((job) => job.submission.stored !== 'yes');
    await Promise.allSettled(unsaved.map((job) => (job.final === null ? job.save(this.#store) : job.wait())));
    const { jobs, next } = await this.#store.read('page', filter);
    return { jobs: jobs.map((stored) => this.#withLiveFigures(stored)), next };
  }

  async request(id: string): Promise<JobRequest | null> {
    const job = this.#dispatcher.active.get(id);
    if (job !== undefined) return job.facts.request;
    const row = await this.#store.read('request', id);
    return row === null ? null : decodeRequest(row, JSON.parse(row.variationJson));
  }

  async cancel(id: string): Promise<boolean> {
    const job = this.#dispatcher.active.get(id);
    if (job === undefined || job.final !== null) return false;
    const ended = job.wait();
    this.#dispatcher.cancel(job);
    return (await ended)?.status === 'cancelled';
  }

  async remove(id: string): Promise<void> {
    const job = this.#dispatcher.active.get(id);
    if (job !== undefined) await this.#stop(job);
    await this.#store.write('removeJob', id);
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<boolean> {
    const job = this.#dispatcher.active.get(id);
    return job !== undefined && this.#configure(job, options);
  }

  async validate(id: string): Promise<Validation | null> {
    const job = this.#dispatcher.active.get(id);
    await job?.starting;
    return job?.run?.validate() ?? null;
  }

  async reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    const job = this.#dispatcher.active.get(id);
    if (job === undefined) return this.#reports.read(id);
    await job.starting;
    return (await job.run?.report(part)) ?? (job.final ?? QUEUED).reports;
  }

  async load(tenant: Tenant | null): Promise<Load> {
    const id = tenant?.id ?? null;
    const { refusals: _, ...info } = this.#node.memoryTotals.totals(id);
    return {
      ...info,
      budgetBytes: tenant?.budgetBytes ?? this.#node.memoryBudgetBytes,
      reservedBytes: this.#dispatcher.scheduler.reservedBytes(id),
      runningJobs: this.#dispatcher.scheduler.running(id),
      queuedJobs: this.#dispatcher.backlog.jobs(id),
    };
  }

  settingsChanged(): void {
    this.#dispatcher.dispatch();
  }

  async debugChanged(id: string, options: Partial<LiveOptions>): Promise<void> {
    const changes = Promise.allSettled(this.#activeOf(id).map((job) => this.#configure(job, options)));
    await Promise.race([changes, delay(TOGGLE_PATIENCE_MS, null, { ref: false })]);
  }

  async removed(id: string): Promise<void> {
    // Newest first, so that cancelling one does not start the one behind it.
    const jobs = this.#activeOf(id).reverse();
    await Promise.all(jobs.map((job) => this.#stop(job)));
    this.#dispatcher.forget(id);
    this.#node.forget(id);
  }

  /** Throws unless that many more jobs can be taken. */
  #admit(tenant: Tenant, request: JobRequest, jobs: number, requestBytes: number): void {
    const { backlog, scheduler } = this.#dispatcher;
    this.checkOpen();
    this.#checkExists(tenant);
    if (backlog.hasRoom(tenant, jobs, requestBytes)) return;
    // Jobs that wait only for the next dispatch must not get this one refused.
    this.#dispatcher.dispatch();
    const startsNow =
      jobs === 1 &&
      backlog.jobs(tenant.id) === 0 &&
      this.#node.pool.hasIdle &&
      scheduler.hasRoomFor(tenant.id, request.limits.memoryBytes);
    if (!startsNow) backlog.check(tenant, jobs, requestBytes);
  }

  #checkExists({ id }: Tenant): void {
    if (this.#tenants.find(id) === null) throw new Problem('not_found', `The tenant ${quote(id)} has been removed.`);
  }

  #resume(job: ActiveJob, wasInterrupted: boolean): void {
    const { request, attempts } = job.facts;
    try {
      this.#node.languages.require(request.language);
      if (attempts >= MAX_ATTEMPTS) throw new Error(`The job was interrupted ${attempts} times, and is not run again.`);
    } catch (error) {
      this.#dispatcher.active.add(job);
      this.#dispatcher.end(job, resultWithoutScript('internal_error', request.name, messageOf(error)));
      return;
    }
    this.#dispatcher.enqueue(job);
    if (wasInterrupted) job.save(this.#store).catch(() => {});
  }

  async #configure(job: ActiveJob, options: Partial<LiveOptions>): Promise<boolean> {
    while (job.bundled !== null) await job.bundled;
    if (job.final !== null) return false;
    if (job.run === null) job.facts.debug = { ...job.facts.debug, ...options };
    else if (!(await job.run.configure(options))) return false;
    // The change is in force either way; storing it only carries it over a restart.
    if (job.final === null && job.submission.stored !== 'no') job.save(this.#store).catch(() => {});
    return true;
  }

  /** Resolves when nothing more will be written for the job. */
  async #stop(job: ActiveJob): Promise<void> {
    const ended = this.#dispatcher.settle(job);
    this.#dispatcher.cancel(job);
    await ended;
  }

  #activeOf(tenant: string | null): ActiveJob[] {
    return this.#dispatcher.active.all().filter((job) => tenant === null || job.tenant === tenant);
  }

  #withLiveFigures(stored: JobText): JobText {
    const job = hasEnded(stored.status) ? undefined : this.#dispatcher.active.get(stored.id);
    const live = job?.final === null ? job.describe() : stored;
    return live.status === stored.status ? live : stored;
  }
}
