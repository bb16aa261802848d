// The kept interpreters that this process holds: the jobs that wait for each, and when it ends.
//
// An interpreter is in the scheduler's queue while it has a job waiting and no turn. Its turn lasts until the job's result
// is stored, so the next job starts only from a state that callers have been told of.
import type { ReportPart, Result } from '../../workers/protocol.ts';
import type { Node } from '../execution/node.ts';
import { orphanedResult, QUEUED } from '../execution/record.ts';
import { checkRoomToKeep, type EndReason, type Interpreter, type InterpreterPlan } from '../model/interpreter.ts';
import { holderOf, newHolder, newInterpreterId } from '../model/interpreter-ids.ts';
import type { Load } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import { formatSize } from '../model/size.ts';
import type { Tenant } from '../model/tenant.ts';
import type { ActiveJob, Turn } from './active-job.ts';
import { firstServiceBytes, KeptInterpreter } from './kept-interpreter.ts';
import type { Schedulable, Scheduler } from './scheduler.ts';
import type { JobStore } from './store.ts';

/** An interpreter that could not be ended when it was due is tried again after this. */
const EXPIRE_AGAIN_AFTER_MS = 1000;

/** What is needed of the dispatcher. */
export interface Host {
  readonly scheduler: Scheduler<Schedulable>;
  cancel(job: ActiveJob): void;
  end(job: ActiveJob, result: Result): Promise<void>;
  dispatchSoon(): void;
}

interface Held {
  readonly interpreter: KeptInterpreter;
  /** In a cluster they wait in the store, and there is only the hint that it `hasShared` ones. */
  queue: Set<ActiveJob>;
  hasShared: boolean;
  turn: Turn | null;
  /** The store has been asked at least once to take the turn's outcome. */
  isTurnOver: boolean;
  onTurnOver?: () => void;
  timer?: NodeJS.Timeout;
  ended?: Promise<void>;
}

const isBusy = ({ queue, hasShared, turn }: Held): boolean => queue.size > 0 || hasShared || turn !== null;

export class HeldInterpreters {
  /** It is part of their ids. */
  holder = newHolder();
  readonly #node: Node;
  readonly #store: JobStore;
  readonly #host: Host;
  readonly #byId = new Map<string, Held>();
  readonly #byTenant = new Map<string, Set<KeptInterpreter>>();

  constructor(node: Node, store: JobStore, host: Host) {
    this.#node = node;
    this.#store = store;
    this.#host = host;
  }

  /** Until its memory is given back. */
  has(id: string): boolean {
    return this.#byId.has(id);
  }

  /** Of one tenant, or of all for null. Oldest first. */
  of(tenant: string | null): KeptInterpreter[] {
    if (tenant === null) return Array.from(this.#byId.values(), ({ interpreter }) => interpreter);
    return [...(this.#byTenant.get(tenant) ?? [])];
  }

  /** Of one tenant, or of all for null. Only the service's budget counts `copyBytes`. */
  load(tenant: string | null): Pick<Load, 'interpreters' | 'interpreterBytes'> & { copyBytes: number } {
    const all = this.of(tenant);
    const load = { interpreters: all.length, interpreterBytes: 0, copyBytes: 0 };
    for (const { kept, limitBytes, serviceBytes } of all) {
      if (kept !== 'leased') continue;
      load.interpreterBytes += limitBytes;
      load.copyBytes += serviceBytes - limitBytes;
    }
    return load;
  }

  /** Sets memory aside for a new one, or throws. Its first job must be the plan's setup. */
  open(tenant: Tenant, plan: InterpreterPlan): KeptInterpreter {
    const own = this.of(tenant.id);
    const bytes = own.reduce((sum, { limitBytes }) => sum + limitBytes, 0);
    checkRoomToKeep(tenant, { interpreters: own.length, bytes }, plan.limits.memoryBytes);
    this.#checkServiceRoom(firstServiceBytes(plan.setup));
    const id = newInterpreterId(this.holder, tenant.id);
    const interpreter = new KeptInterpreter(id, tenant.id, plan, this.#node, this.#host.scheduler);
    this.#byId.set(id, { interpreter, queue: new Set(), hasShared: false, turn: null, isTurnOver: true });
    this.#byTenant.set(tenant.id, new Set([...own, interpreter]));
    return interpreter;
  }

  /** With the figures of its running job. Null unless it is here, and ready. */
  describe(id: string): Interpreter | null {
    const held = this.#byId.get(id);
    if (!held?.interpreter.isReady) return null;
    if (isBusy(held) && held.turn?.jobs[0]?.state.name !== 'ended') held.interpreter.touch();
    const described = held.interpreter.describe();
    const live = held.turn?.jobs[0]?.run?.standing().memory;
    return live !== undefined && live.totalMallocs > 0 ? { ...described, memory: live } : described;
  }

  /** Bytes for `openReports`, from its running job if it has one. If not, they are empty for any part but the dump. */
  async reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    const live = await this.#byId.get(id)?.turn?.jobs[0]?.run?.report(part);
    const interpreter = this.#byId.get(id)?.interpreter;
    return interpreter?.isReady ? (live ?? (part === 'dump' ? interpreter : QUEUED).reports) : null;
  }

  isIdle(id: string): boolean {
    const held = this.#byId.get(id);
    return held !== undefined && !isBusy(held);
  }

  /** For a queued job of this process's own. It is ended if its interpreter is gone: it must never run without it. */
  add(job: ActiveJob, id: string): void {
    const held = this.#byId.get(id);
    const reason = held ? held.interpreter.endReason : holderOf(id) === this.holder ? 'deleted' : 'lost';
    if (held === undefined || reason !== null) {
      void this.#host.end(job, orphanedResult(job.facts, reason ?? 'lost'));
      return;
    }
    held.queue.add(job);
    this.#review(held);
  }

  remove(job: ActiveJob, id: string): void {
    const held = this.#byId.get(id);
    if (!held?.queue.delete(job)) return;
    held.interpreter.touch();
    this.#review(held);
  }

  /** Says that a job may wait for it in the cluster's store. */
  offer(id: string): void {
    const held = this.#byId.get(id);
    if (held === undefined) return;
    held.hasShared = true;
    this.#review(held);
  }

  /** Gives the turn's job, unless that is to be claimed from the cluster. */
  beginTurn({ id }: KeptInterpreter, turn: Turn): ActiveJob | undefined {
    const held = this.#byId.get(id) as Held;
    const [job] = held.queue;
    if (job !== undefined) held.queue.delete(job);
    held.hasShared = false;
    held.turn = turn;
    held.isTurnOver = false;
    return job;
  }

  /** For the job of a turn that came to nothing. */
  putBack({ id }: KeptInterpreter, jobs: readonly ActiveJob[]): void {
    const held = this.#byId.get(id) as Held;
    if (jobs.length > 0) held.queue = new Set([...jobs, ...held.queue]);
  }

  /** `isStored` is about the job's result, and null if the store is to be asked again. */
  endTurn({ id }: KeptInterpreter, isStored: boolean | null): void {
    const held = this.#byId.get(id);
    if (held === undefined) return;
    held.isTurnOver = true;
    held.onTurnOver?.();
    if (isStored === null) return;
    held.interpreter.settle(isStored);
    held.turn = null;
    this.#review(held);
  }

  /** Resolves when its jobs have ended and its memory is given back. */
  async delete(id: string): Promise<void> {
    const held = this.#byId.get(id);
    if (held === undefined) return;
    await Promise.all([this.#end(held, 'deleted'), this.#store.sharing?.holding.end(id, 'deleted')]);
  }

  /** For a process that stops, or that the cluster has given up. It never rejects. */
  async loseAll(): Promise<void> {
    const ends = Array.from(this.#byId.values(), (held) => this.#end(held, 'lost'));
    this.holder = newHolder();
    await Promise.all([...ends, this.#store.sharing?.holding.leave()]);
  }

  #checkServiceRoom(bytes: number): void {
    const budgetBytes = this.#node.memoryBudgetBytes;
    const heldBytes = this.of(null).reduce((sum, { serviceBytes }) => sum + serviceBytes, 0);
    if (2 * (heldBytes + bytes) <= budgetBytes) return;
    const need = `With the copy that it can go back to, the interpreter needs ${formatSize(bytes)}`;
    const bound = `half of the service's memory budget of ${formatSize(budgetBytes)}`;
    throw new Problem('conflict', `${need}. That would take all interpreters together past ${bound}.`);
  }

  /** Call it after any change to its jobs. */
  #review(held: Held): void {
    const { interpreter } = held;
    if (interpreter.endReason !== null || held.turn !== null) return;
    clearTimeout(held.timer);
    if (isBusy(held)) {
      this.#host.scheduler.add(interpreter);
      this.#host.dispatchSoon();
    } else {
      this.#host.scheduler.remove(interpreter);
      if (interpreter.isReady) this.#expireAfter(held, interpreter.expiresMs - Date.now());
    }
  }

  #expireAfter(held: Held, ms: number): void {
    clearTimeout(held.timer);
    held.timer = setTimeout(() => void this.#expire(held), Math.max(ms, 0)).unref();
  }

  async #expire(held: Held): Promise<void> {
    const shared = this.#store.sharing?.holding;
    // Only the store knows whether a job has just come through another node.
    const isIdle = shared === undefined || (await shared.end(held.interpreter.id, 'expired').catch(() => false));
    if (isIdle) await this.#end(held, 'expired');
    else if (!isBusy(held)) this.#expireAfter(held, EXPIRE_AGAIN_AFTER_MS);
  }

  #end(held: Held, reason: EndReason): Promise<void> {
    held.ended ??= this.#release(held, reason);
    return held.ended;
  }

  async #release(held: Held, reason: EndReason): Promise<void> {
    const { interpreter } = held;
    const { id, tenant, isReady } = interpreter;
    interpreter.endReason = reason;
    clearTimeout(held.timer);
    this.#host.scheduler.remove(interpreter);
    if (!held.isTurnOver) {
      const running = held.turn?.jobs[0];
      // A job that is stopped and not cancelled goes back to the queue, and ends there with the reason.
      if (running !== undefined && reason === 'deleted') this.#host.cancel(running);
      else running?.run?.cancel();
      await new Promise<void>((resolve) => (held.onTurnOver = resolve));
    }
    this.#byId.delete(id);
    this.#byTenant.get(tenant)?.delete(interpreter);
    if (this.#byTenant.get(tenant)?.size === 0) this.#byTenant.delete(tenant);
    interpreter.close();
    // One that was never made has not ended.
    if (isReady) this.#node.reportInterpreter(id, tenant, reason);
    this.#host.dispatchSoon();
    await Promise.all(Array.from(held.queue, (job) => this.#host.end(job, orphanedResult(job.facts, reason))));
  }
}
