// Sees results into the store. A job's waiters are answered, and it is counted and logged, only once its result is there.
import type { Node } from '../execution/node.ts';
import { messageOf, Problem } from '../model/problem.ts';
import { MIB } from '../model/size.ts';
import { tenantRemoved } from '../model/tenant.ts';
import { AWAY } from './active-job.ts';
import type { ActiveJobs } from './active-jobs.ts';
import type { HeldInterpreters } from './held-interpreters.ts';
import type { Ending, JobStore, Outcome } from './store.ts';
import type { Waiters } from './waiters.ts';

/**
 * Scripts can write faster than a disk. While results of this size wait for the store, a tenant starts no job if more than a
 * little of that is its own.
 */
const MAX_STORING_BYTES = 64 * MIB;
const LITTLE_BYTES = MIB;
const RETRY_AFTER_MS = 200;

const weighBytes = (sum: number, { result }: Ending): number =>
  sum + result.output.length + (result.reports?.length ?? 0);

export class Results {
  /** Called when `isFullFor` may have become false. */
  onRoom: () => void = () => {};
  readonly #node: Node;
  readonly #store: JobStore;
  readonly #active: ActiveJobs;
  readonly #waiters: Waiters;
  readonly #interpreters: HeldInterpreters;
  /** Those that the store refused, and that are to be tried again. */
  #held: Outcome[] = [];
  #retry: NodeJS.Timeout | undefined;
  #storing = 0;
  #storingBytes = 0;
  readonly #storingBytesOf = new Map<string, number>();

  constructor(node: Node, store: JobStore, active: ActiveJobs, waiters: Waiters, interpreters: HeldInterpreters) {
    this.#node = node;
    this.#store = store;
    this.#active = active;
    this.#waiters = waiters;
    this.#interpreters = interpreters;
  }

  isFullFor(tenant: string): boolean {
    return this.#storingBytes >= MAX_STORING_BYTES && (this.#storingBytesOf.get(tenant) ?? 0) > LITTLE_BYTES;
  }

  get isStoring(): boolean {
    return this.#storing > 0;
  }

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  /** Resolves after the first try, and never rejects. */
  async store(outcome: Outcome, isRetry = false): Promise<void> {
    const { endings } = outcome;
    const stored = this.#store.finish(outcome);
    if (stored === true) {
      for (const ending of endings) this.#retire(ending, true);
      this.#endTurn(outcome, endings.length > 0);
      return;
    }
    const bytes = endings.reduce(weighBytes, 0);
    this.#count(outcome.tenant, bytes, 1);
    try {
      const verdicts = await stored;
      for (const [index, ending] of endings.entries()) this.#retire(ending, verdicts[index] === true);
      this.#endTurn(outcome, verdicts[0] === true);
    } catch (problem) {
      this.#hold(outcome, problem, isRetry);
    }
    const wasFull = this.#storingBytes >= MAX_STORING_BYTES;
    this.#count(outcome.tenant, bytes, -1);
    if (wasFull) this.onRoom();
  }

  retry(): void {
    clearTimeout(this.#retry);
    this.#retry = undefined;
    for (const outcome of this.#held.splice(0)) void this.store(outcome, true);
  }

  #count(tenant: string, bytes: number, change: 1 | -1): void {
    const ownBytes = (this.#storingBytesOf.get(tenant) ?? 0) + change * bytes;
    if (ownBytes === 0) this.#storingBytesOf.delete(tenant);
    else this.#storingBytesOf.set(tenant, ownBytes);
    this.#storingBytes += change * bytes;
    this.#storing += change;
  }

  #endTurn({ turn }: Outcome, isStored: boolean | null): void {
    if (turn?.interpreter !== undefined) this.#interpreters.endTurn(turn.interpreter, isStored);
  }

  #retire({ job, result, text }: Ending, isStored: boolean): void {
    this.#active.move(job, AWAY);
    if (isStored) {
      this.#node.report(job.facts, result);
      this.#waiters.answer(job.id, text);
    } else if (job.isOwn) {
      this.#waiters.refuse(job.id, tenantRemoved(job.tenant));
    }
    // Otherwise the job is still the cluster's, and whoever does end it tells its waiters.
  }

  /** A result is kept only if someone may have its job's id. The turn is kept for its lease. */
  #hold(outcome: Outcome, problem: unknown, isRetry: boolean): void {
    const mayPass = problem instanceof Problem && !this.#waiters.areDismissed;
    const endings = outcome.endings.filter(({ job }) => {
      const isKept = mayPass && (job.submission.stored === 'yes' || !job.isOwn);
      if (!isRetry)
        this.#node.log.error(
          { job: job.id, tenant: job.tenant, reason: messageOf(problem) },
          'a result was not stored',
        );
      if (!isKept) this.#active.move(job, AWAY);
      this.#waiters.refuse(job.id, problem);
      return isKept;
    });
    this.#endTurn(outcome, mayPass ? null : false);
    if (!mayPass) return;
    this.#held.push({ ...outcome, endings });
    this.#retry ??= setTimeout(() => this.retry(), RETRY_AFTER_MS).unref();
  }
}
