// Jobs in Redis. Every answer comes from there, or from the node that Redis says is running the job.
import type { ReportPart } from '../../../workers/protocol.ts';
import { QUEUED } from '../../execution/record.ts';
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../../model/calls.ts';
import { type Receipt, readReceipt } from '../../model/idempotency.ts';
import type { JobFilter, JobPage, JobText } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import type { JobRequest } from '../../model/request.ts';
import type { Scripts } from '../../model/script.ts';
import type { ActiveJob, Submission, Turn } from '../../scheduling/active-job.ts';
import { type Bounds, type JobStore, NO_BOUNDS, type Outcome } from '../../scheduling/store.ts';
import { addAnswer, addCall } from './calls.ts';
import type { Context } from './context.ts';
import { takeIn } from './intake.ts';
import type { Lease, Leases } from './leases.ts';
import { storeOutcome } from './results.ts';
import type { SharedQueue } from './shared-queue.ts';

export class RedisJobStore implements JobStore {
  readonly sharing: SharedQueue;
  readonly #context: Context;
  readonly #leases: Leases;
  readonly #scripts: Scripts;

  constructor(context: Context, leases: Leases, sharing: SharedQueue, scripts: Scripts) {
    this.sharing = sharing;
    this.#context = context;
    this.#leases = leases;
    this.#scripts = scripts;
  }

  get problem(): Problem | null {
    return this.#context.connection.problem;
  }

  /** They are kept in Redis, by leases. */
  boundsOf(): Bounds {
    return NO_BOUNDS;
  }

  async spendRate(tenant: string, costMs: number, burstMs: number): Promise<boolean> {
    return (await this.#context.connection.run('spend-rate', { tenant, costMs, burstMs })) === 1;
  }

  save(submission: Submission, jobs: readonly ActiveJob[], watched: boolean): Promise<void> {
    return takeIn(this.#context, submission, jobs, watched);
  }

  async receipt(tenant: string, keyHash: string): Promise<Receipt | null> {
    return readReceipt(keyHash, await this.#context.connection.run('receipt', { tenant, keyHash }));
  }

  /** A job that runs alone may last, so the other nodes must be able to see it, steer it and take it over. */
  async begin(turn: Turn): Promise<boolean> {
    if (!turn.isBundle) return false;
    const { connection } = this.#context;
    const lease = this.#leases.open(turn);
    // The worker's last turn is written up later in this tick, and its lease must be returned first.
    await null;
    const isTaken = (await connection.run('lease', { lease: lease.name, leaseMs: connection.timings.leaseMs })) === 1;
    if (!isTaken) this.#leases.forget(lease);
    return isTaken;
  }

  finish(outcome: Outcome): true | Promise<boolean[]> {
    const lease = outcome.turn === null ? undefined : this.#leases.end(outcome.turn);
    if (lease !== undefined) return this.#endLease(lease, outcome);
    return outcome.endings.length === 0 || storeOutcome(this.#context, outcome, undefined);
  }

  addCall(id: string, call: NewCall): Promise<CallRecord> {
    return addCall(this.#context, id, call);
  }

  addAnswer(id: string, answer: GivenAnswer): Promise<AnswerVerdict> {
    return addAnswer(this.#context, id, answer);
  }

  calls(id: string): Promise<CallRecord[]> {
    return this.#context.reader.calls(id);
  }

  async get(id: string, part: 'whole' | 'without output'): Promise<JobText | null> {
    const { reader } = this.#context;
    const record = await reader.record(id, part);
    if (record === null) return null;
    return (await this.sharing.live.describe(record)) ?? (await reader.record(id, part))?.describe() ?? null;
  }

  async watch(id: string): Promise<JobText | null> {
    return (await this.#context.reader.watch(id))?.describe() ?? null;
  }

  script(tenant: string, scriptKey: string): Promise<JobRequest | null> {
    return this.#scripts.setupRequest(tenant, scriptKey);
  }

  list(filter: JobFilter): Promise<JobPage> {
    return this.#context.reader.page(filter);
  }

  request(id: string): Promise<JobRequest | null> {
    return this.#context.reader.request(id);
  }

  reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    const { connection, reader } = this.#context;
    return this.sharing.live.report(id, part, async () => {
      const [status, node, whole, parted] = await connection.runBinary('reports', { id });
      if (node !== null) return { node: String(node) };
      if (String(status) === 'queued') return { value: QUEUED.reports };
      if (whole !== null) return { value: new Uint8Array(whole) };
      const partedBytes = Number(parted?.toString() ?? 0);
      return { value: partedBytes === 0 ? null : await reader.parts(id, partedBytes) };
    });
  }

  async remove(id: string): Promise<void> {
    await this.#context.connection.run('remove', { id });
  }

  async #endLease(lease: Lease, outcome: Outcome): Promise<boolean[]> {
    try {
      const valid = lease.state === 'lost' ? { ...outcome, endings: [] } : outcome;
      const verdicts = await storeOutcome(this.#context, valid, lease.name);
      this.#leases.forget(lease);
      if (!lease.turn.isBundle && verdicts[0] === false) {
        const message = 'a result was dropped: its job had been given to another node';
        this.#context.node.log.warn({ job: outcome.endings[0]?.job.id }, message);
      }
      return verdicts;
    } catch (error) {
      // Only a problem is tried again. Otherwise the lease must expire, so that its jobs run again.
      if (!(error instanceof Problem)) this.#leases.forget(lease);
      throw error;
    } finally {
      for (const notify of lease.onReturn.splice(0)) notify();
    }
  }
}
