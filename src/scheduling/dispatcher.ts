// Takes jobs through their life, for every backend and for the library: from the queue to a worker, and to their end.
//
// A free core gives a turn: the scheduler picks a tenant and leases memory, the store agrees, the jobs run, and the
// store is given what became of them. In a cluster, what is picked may be an offer, which stands for a tenant's jobs in
// the shared queue; and jobs of this node's own that it cannot run at once go to that queue. A kept interpreter
// likewise stands for its next job.
import { setTimeout as delay } from 'node:timers/promises';
import type { BundleEnd, Result } from '../../workers/protocol.ts';
import type { Node } from '../execution/node.ts';
import { cancelledResult, describeJob, fitLimit, type JobFacts, scriptGoneResult } from '../execution/record.ts';
import { capacityBytes } from '../execution/script-heaps.ts';
import type { Worker } from '../execution/worker.ts';
import type { JobText } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import type { JobRequest } from '../model/request.ts';
import { ActiveJob, AWAY, type Deferred, IN_QUEUE, type Turn } from './active-job.ts';
import { ActiveJobs, runDeferred } from './active-jobs.ts';
import { Backlog, serviceQueueBytes } from './backlog.ts';
import { Bundler } from './bundles.ts';
import { serveCall } from './calls.ts';
import { Cores } from './cores.ts';
import { DispatchTimer } from './dispatch-timer.ts';
import { Followers } from './followers.ts';
import { HeldInterpreters } from './held-interpreters.ts';
import { KeptInterpreter } from './kept-interpreter.ts';
import { Results } from './results.ts';
import { type Lease, type MayStart, type Schedulable, Scheduler } from './scheduler.ts';
import type { Ending, JobStore } from './store.ts';
import { Waiters } from './waiters.ts';

const DRAIN_POLL_MS = 10;
/** In a cluster, a job waits no longer than this for the node that it came to, since another may be idle. */
const MAX_LOCAL_WAIT_MS = 20;
const NOTHING_RAN: BundleEnd = { results: [], suspects: 0 };

const isCancelled = ({ state }: ActiveJob): boolean => 'cancelled' in state && state.cancelled;
const isQueued = ({ state }: ActiveJob): boolean => state.name === 'queued';

export class Dispatcher {
  readonly active: ActiveJobs;
  readonly scheduler: Scheduler<Schedulable>;
  readonly backlog: Backlog;
  readonly waiters: Waiters;
  readonly followers = new Followers();
  readonly interpreters: HeldInterpreters;
  readonly #node: Node;
  readonly #store: JobStore;
  readonly #bundler: Bundler;
  readonly #cores: Cores;
  readonly #results: Results;
  readonly #timer = new DispatchTimer(() => this.dispatch());
  /** By tenant. Each is in the scheduler's queue. */
  readonly #offers = new Map<string, Schedulable>();
  /** `stopping`: the grace period is over, and running jobs go back to the queue. */
  #phase: 'open' | 'draining' | 'stopping' = 'open';

  constructor(node: Node, store: JobStore) {
    this.#node = node;
    this.#store = store;
    const served = node.languages.all.filter(({ available }) => available);
    const rooms = new Map(
      served.map((each) => [each.id, { maxMemoryBytes: each.maxMemoryBytes, capacityBytes: capacityBytes(each) }]),
    );
    this.scheduler = new Scheduler(
      node.memoryBudgetBytes,
      (tenant) => store.boundsOf(tenant)?.budgetBytes ?? Infinity,
      rooms,
    );
    this.backlog = new Backlog(serviceQueueBytes(node.memoryBudgetBytes));
    this.active = new ActiveJobs(this.backlog);
    this.waiters = new Waiters(store);
    this.#bundler = new Bundler(this.scheduler);
    this.#cores = new Cores(node.pool.size, this.scheduler, () => this.dispatch());
    this.interpreters = new HeldInterpreters(node, store, this);
    this.#results = new Results(node, store, this.active, this.waiters, this.interpreters);
    this.#results.onRoom = () => this.dispatch();
    node.pool.onIdle = () => this.dispatch();
  }

  /** False once the service is shutting down. */
  get isOpen(): boolean {
    return this.#phase === 'open';
  }

  /** Queues a job, and dispatches soon, so that it can travel with others. */
  enqueue(job: ActiveJob): void {
    this.active.move(job, IN_QUEUE);
    const { interpreter } = job.facts.request;
    if (interpreter === undefined) {
      this.scheduler.add(job);
      if (!this.#bundler.isHeldBack(job)) this.#timer.count(1);
    } else if (this.#store.sharing === undefined) {
      this.interpreters.add(job, interpreter);
    } else {
      void this.#share(job);
    }
  }

  dispatchSoon(): void {
    this.#timer.count(0);
  }

  /** Says what lease the tenant's next job in the cluster's queue needs, or with null that none can start. */
  offer(tenant: string, wantedBytes: number | null, language?: string): void {
    const old = this.#offers.get(tenant);
    if (old !== undefined) this.scheduler.remove(old);
    this.#offers.delete(tenant);
    if (wantedBytes !== null) {
      const offer = { tenant, wantedBytes, language };
      this.#offers.set(tenant, offer);
      this.scheduler.add(offer);
    }
    this.#timer.count(1);
  }

  /** Whether a new job would start at the next dispatch, without waiting for any other. */
  startsAtOnce(tenant: string, { limits, language, interpreter }: JobRequest): boolean {
    const { scheduler } = this;
    if (!this.#cores.hasFree || !this.#mayStart(tenant, scheduler.running(tenant))) return false;
    if (interpreter !== undefined) return this.interpreters.isIdle(interpreter);
    return scheduler.hasRoomFor(tenant, limits.memoryBytes, language);
  }

  /** Gives each core to the job that is due, as far as threads and budgets allow. */
  dispatch(): void {
    const cores = this.#cores;
    this.#timer.reset();
    cores.review(performance.now());
    while (cores.hasFree || cores.makeRoom(performance.now(), this.#mayStart)) {
      const lease = this.scheduler.next(performance.now(), this.#mayStart);
      if (lease === null) break;
      if (!cores.resume(lease)) this.#takeTurn(lease, this.#node.pool.take() as Worker);
    }
    cores.watch();
    if (this.#store.sharing === undefined || this.backlog.jobs(null) === 0) return;
    const waiting = this.active.of(null).filter(isQueued);
    const waitedMs = Date.now() - (waiting[0]?.facts.createdMs ?? Infinity);
    if (!this.#bundler.isAnyAway || waitedMs > MAX_LOCAL_WAIT_MS) for (const job of waiting) void this.#share(job);
  }

  /** The whole job once it has ended, or as it stands if the service drains first. Null if it is gone. */
  wait(id: string): Promise<JobText | null> {
    const { waiters } = this;
    const ended = waiters.expect(id);
    const job = this.active.get(id);
    if (job === undefined || (waiters.areDismissed && job.state.name !== 'ended')) void waiters.look(id);
    return ended;
  }

  /** The job's waiters learn when it has ended. It is too late for one that is leaving. */
  cancel(job: ActiveJob): void {
    const { state } = job;
    if ('cancelled' in state) state.cancelled = true;
    job.run?.cancel();
    if (state.name !== 'queued') return;
    this.#unqueue(job);
    void this.end(job, cancelledResult(job.facts));
    // It may have held up those behind it.
    this.dispatchSoon();
  }

  /** For a job that is in no queue here and has no turn. Resolves when the store has answered. */
  end(job: ActiveJob, result: Result): Promise<void> {
    this.active.move(job, { name: 'ended', result });
    const endings = [{ job, result, text: describeJob(job.facts, result) }];
    return this.#results.store({ tenant: job.tenant, turn: null, endings, suspects: [] });
  }

  /** Brings the store up to date with a job that has not ended, if it has the job. Only a restart needs that. */
  update(job: ActiveJob): void {
    const isStored = job.isOwn && job.submission.stored !== 'no';
    if (isStored && this.active.get(job.id) === job && job.state.name !== 'ended') {
      this.#store.save(job.submission, [job], true).catch(() => {});
    }
  }

  /** Stores the jobs that so far live only in memory: one tenant's, or all for null. It never rejects. */
  async keep(tenant: string | null): Promise<void> {
    const keepOne = (job: ActiveJob): Promise<unknown> | null => {
      if (job.submission.stored === 'yes') return null;
      if (job.state.name === 'ended') return this.waiters.expect(job.id);
      if (this.#store.sharing === undefined) return this.#store.save(job.submission, [job], true);
      return this.active.whenSteady(job.id, (steady) => (steady && isQueued(steady) ? this.#share(steady) : undefined));
    };
    await Promise.allSettled(this.active.of(tenant).map(keepOne));
  }

  storeChanged(): void {
    const { problem } = this.#store;
    if (problem === null) {
      this.#results.retry();
      this.dispatch();
      return;
    }
    // Nothing starts while the store fails. Stored jobs wait for it; the callers of the others are told.
    for (const job of this.active.of(null)) if (isQueued(job)) this.#dropUnlessStored(job, problem);
  }

  /** For a tenant that is gone, and has no job left. */
  forget(tenant: string): void {
    this.offer(tenant, null);
    this.scheduler.forget(tenant);
    this.#bundler.forget(tenant);
    this.#node.forget(tenant);
  }

  async drain(graceMs: number): Promise<void> {
    const { sharing } = this.#store;
    const deadlineMs = performance.now() + graceMs;
    const waitWhile = async (isBusy: () => boolean, untilMs = Infinity): Promise<void> => {
      while (isBusy() && performance.now() < untilMs) await delay(DRAIN_POLL_MS);
    };
    const isWorking = (): boolean => this.scheduler.running(null) > 0 || this.#results.isStoring;
    this.#phase = 'draining';
    // What is queued is stored first, in case the process is killed before the grace period is over.
    await Promise.all([this.keep(null), sharing?.leave()]);
    await waitWhile(() => isWorking() || this.#results.isHolding, deadlineMs);
    this.#phase = 'stopping';
    for (const run of this.#cores.runs) run.cancel();
    await this.interpreters.loseAll();
    await waitWhile(isWorking);
    await this.keep(null);
    // Other nodes may yet finish the jobs that callers here are waiting for.
    await waitWhile(() => sharing?.hasPeers === true && this.waiters.ids().length > 0, deadlineMs);
    const problem = new Problem('shutting_down', 'The service is shutting down, and could not keep the job.');
    for (const job of this.active.of(null)) if (isQueued(job)) this.#dropUnlessStored(job, problem);
    await this.waiters.dismiss();
  }

  readonly #mayStart: MayStart = (tenant, running) =>
    this.isOpen &&
    this.#store.problem === null &&
    !this.#results.isFullFor(tenant) &&
    running < (this.#store.boundsOf(tenant)?.maxRunning ?? Infinity) &&
    this.#node.pool.askFor(tenant, running);

  #unqueue(job: ActiveJob): void {
    const { interpreter } = job.facts.request;
    if (interpreter === undefined) this.scheduler.remove(job);
    else this.interpreters.remove(job, interpreter);
  }

  #dropUnlessStored(job: ActiveJob, problem: Problem): void {
    if (job.submission.stored === 'yes') return;
    this.#unqueue(job);
    this.active.move(job, AWAY);
    this.waiters.refuse(job.id, problem);
  }

  /** Moves a queued job to the cluster's queue. Its waiters stay. */
  async #share(job: ActiveJob): Promise<void> {
    const deferred: Deferred = [];
    this.scheduler.remove(job);
    this.active.move(job, { name: 'leaving', deferred });
    await this.#store.save(job.submission, [job], true).catch((problem) => this.waiters.refuse(job.id, problem));
    this.active.move(job, AWAY);
    runDeferred(deferred);
  }

  #takeTurn(lease: Lease<Schedulable>, worker: Worker): void {
    const { job, bytes } = lease;
    const interpreter = job instanceof KeptInterpreter ? job : undefined;
    const turn: Turn = {
      tenant: job.tenant,
      leaseBytes: bytes,
      language: job.language,
      interpreter,
      jobs: [],
      isBundle: false,
      deferred: [],
    };
    const first = interpreter === undefined ? job : this.interpreters.beginTurn(interpreter, turn);
    const begun = first instanceof ActiveJob ? this.#begin(turn, first) : this.#claim(turn);
    /** `setup` is undefined until the store has been asked for it, and null if the store has none. */
    const proceed = (isAgreed: boolean, setup?: JobRequest | null): void => {
      const onEnd = (end: BundleEnd): void => this.#endTurn(lease, turn, end, isAgreed);
      const isCalledOff = this.#phase === 'stopping' || turn.jobs.some(isCancelled) || interpreter?.endReason;
      const mayRun = isAgreed && worker.alive && !isCalledOff;
      const facts = turn.jobs[0]?.facts as JobFacts;
      if (!mayRun || setup === null) {
        this.#node.pool.put(worker);
        onEnd(mayRun ? { results: [scriptGoneResult(facts)], suspects: 0 } : NOTHING_RAN);
      } else if (setup === undefined && !turn.isBundle && worker.lacksImage(facts)) {
        this.#store.script(turn.tenant, facts.request.scriptKey as string).then(
          (found) => proceed(true, found),
          () => proceed(false),
        );
      } else {
        this.#run(lease, turn, worker, onEnd, setup);
      }
    };
    if (begun === true) proceed(true);
    else begun.then(proceed, () => proceed(false));
  }

  #begin(turn: Turn, first: ActiveJob): true | Promise<boolean> {
    const bundle = turn.interpreter === undefined ? this.#bundler.take(first, turn.leaseBytes) : null;
    this.#fill(turn, bundle ?? [first], bundle !== null);
    return this.#store.begin(turn);
  }

  async #claim(turn: Turn): Promise<boolean> {
    if (turn.interpreter === undefined) this.#offers.delete(turn.tenant);
    const claimed = await this.#store.sharing?.claim(turn, this.#bundler.sizeFor(turn.tenant));
    if (claimed) this.#fill(turn, claimed.jobs, claimed.isBundle);
    return Boolean(claimed);
  }

  #fill(turn: Turn, jobs: ActiveJob[], isBundle: boolean): void {
    turn.jobs = jobs;
    turn.isBundle = isBundle;
    if (isBundle) this.#bundler.countAway(turn.tenant, 1);
    for (const job of jobs) {
      this.active.move(job, { name: isBundle ? 'bundled' : 'starting', turn, cancelled: false });
      if (isBundle) continue;
      const { facts } = job;
      if (turn.interpreter === undefined) fitLimit(facts, turn.leaseBytes);
      facts.attempts++;
      facts.startedMs = Date.now();
    }
  }

  #run(
    lease: Lease<Schedulable>,
    turn: Turn,
    worker: Worker,
    onEnd: (end: BundleEnd) => void,
    setup?: JobRequest,
  ): void {
    const { tenant, jobs, isBundle, deferred, interpreter } = turn;
    const job = jobs[0] as ActiveJob;
    if (isBundle) {
      const startedMs = Date.now();
      const allFacts = jobs.map(({ facts }) => facts);
      this.#node.runBundle(worker, tenant, allFacts, (end) => {
        for (const facts of allFacts.slice(0, end.results.length)) {
          facts.attempts++;
          facts.startedMs = startedMs;
        }
        onEnd(end);
      });
      return;
    }
    const onResult = (result: Result): void => {
      this.#cores.delete(lease);
      this.followers.wake(job.id);
      interpreter?.end(job.facts, result);
      onEnd(result.status === 'cancelled' && !isCancelled(job) ? NOTHING_RAN : { results: [result], suspects: 0 });
    };
    interpreter?.start(job.facts);
    const run = this.#node.run(worker, job.facts, onResult, setup);
    this.#cores.add(lease, run);
    this.active.move(job, { name: 'running', run, cancelled: false });
    run.dialogue.onNews = () => this.followers.wake(job.id);
    run.dialogue.onCall = (call) => {
      void serveCall(this.#store, run, call);
      this.#node.pool.noteCall(worker, tenant);
      // Its core is free.
      if (this.scheduler.hasWaiting) this.dispatch();
    };
    runDeferred(deferred);
    this.followers.wake(job.id);
  }

  #endTurn(lease: Lease<Schedulable>, turn: Turn, { results, suspects }: BundleEnd, wasAgreed: boolean): void {
    const { tenant, jobs, isBundle } = turn;
    this.scheduler.release(lease, performance.now());
    if (isBundle) this.#bundler.countAway(tenant, -1);
    for (const { runMs } of results) this.#bundler.note(tenant, runMs, isBundle);
    const unfinished = jobs.slice(results.length);
    const requeued: ActiveJob[] = [];
    const ended: [ActiveJob, Result][] = [];
    for (const [index, job] of jobs.entries()) {
      const result = results[index] ?? this.#undoStart(job);
      if (result !== null) {
        this.active.move(job, { name: 'ended', result });
        ended.push([job, result]);
      } else if (job.isOwn) {
        job.alone = !isBundle || index < results.length + suspects;
        this.active.move(job, IN_QUEUE);
        requeued.push(job);
      } else {
        this.active.move(job, AWAY);
      }
    }
    this.#requeue(turn, requeued, wasAgreed);
    runDeferred(turn.deferred);
    // The worker gets its next jobs before these are written up, if it has enough to make a bundle worth sending.
    if (isBundle) this.#timer.count(this.scheduler.queued(tenant));
    else this.dispatch();
    const endings = ended.map(([job, result]): Ending => ({ job, result, text: describeJob(job.facts, result) }));
    void this.#results.store({ tenant, turn, endings, suspects: unfinished.slice(0, suspects) });
  }

  /** A start that came to nothing through no fault of the job is no attempt. Gives a result if the job ends here. */
  #undoStart(job: ActiveJob): Result | null {
    const { facts } = job;
    if (facts.startedMs !== null) facts.attempts--;
    facts.startedMs = null;
    facts.limits = facts.request.limits;
    return job.isOwn && isCancelled(job) ? cancelledResult(facts) : null;
  }

  #requeue({ tenant, isBundle, interpreter }: Turn, jobs: ActiveJob[], wasAgreed: boolean): void {
    const { problem, sharing } = this.#store;
    if (interpreter === undefined) this.scheduler.putBack(tenant, jobs);
    else this.interpreters.putBack(interpreter, jobs);
    for (const job of jobs) {
      if (problem !== null) this.#dropUnlessStored(job, problem);
      else if (sharing !== undefined && !wasAgreed) void this.#share(job);
      else if (!isBundle) this.update(job);
    }
  }
}
