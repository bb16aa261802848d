// The leases that this node holds in Redis, one for each turn. It renews them, and stops a job before its lease can expire.
import { ownFigures, QUEUED } from '../../execution/record.ts';
import type { Run } from '../../execution/run.ts';
import { MAX_LISTED_OUTPUT_BYTES } from '../../model/output.ts';
import type { ActiveJob, Turn } from '../../scheduling/active-job.ts';
import type { Context } from './context.ts';
import type { Progress } from './records.ts';

export interface Lease {
  /** As `scripts/lib/leases.lua` reads it. */
  readonly name: string;
  readonly turn: Turn;
  /** When the last renewal that was granted was asked for. The lease began no earlier. */
  renewedMs: number;
  /** `lost`: whatever its job comes to is not that job's result. */
  state: 'held' | 'lost' | 'returning';
  /** Called when Redis has been told of the turn's end, or could not be. */
  readonly onReturn: (() => void)[];
}

const loneJobOf = ({ turn }: Lease): ActiveJob | undefined => (turn.isBundle ? undefined : turn.jobs[0]);

export class Leases {
  readonly #context: Context;
  readonly #leases = new Map<Turn, Lease>();
  readonly #timer: NodeJS.Timeout;
  #serial = 0;
  #renewing = false;

  constructor(context: Context) {
    this.#context = context;
    this.#timer = setInterval(() => this.#keep(), context.connection.timings.progressMs).unref();
  }

  /** Call it before Redis is asked, so that a lease whose answer went missing is returned too. */
  open(turn: Turn): Lease {
    const place = turn.interpreter === undefined ? '' : `@${turn.interpreter.id}`;
    const name = `${this.#context.connection.nodeId}:${++this.#serial}${place} ${turn.tenant} ${turn.leaseBytes}`;
    const lease: Lease = { name, turn, renewedMs: performance.now(), state: 'held', onReturn: [] };
    this.#leases.set(turn, lease);
    return lease;
  }

  /** The lease of a turn that is over, if it has one. After a pause of the whole process it is lost, and a time limit void. */
  end(turn: Turn): Lease | undefined {
    const lease = this.#leases.get(turn);
    if (lease?.state === 'held' && !turn.isBundle) this.#checkAge(lease);
    if (lease?.state === 'held') lease.state = 'returning';
    return lease;
  }

  /** For one that Redis refused, or has got back. */
  forget({ turn }: Lease): void {
    this.#leases.delete(turn);
  }

  /** Resolves when Redis has been told of its turn's end, or could not be. */
  async returned(lease: Lease): Promise<void> {
    if (this.#leases.has(lease.turn)) await new Promise<void>((resolve) => lease.onReturn.push(resolve));
  }

  /** The latest on which the job ran alone. Another node can learn of a claim before this one does, so those are awaited. */
  async find(id: string): Promise<{ lease: Lease; job: ActiveJob } | undefined> {
    const latest = (): Lease | undefined => [...this.#leases.values()].findLast((one) => loneJobOf(one)?.id === id);
    if (!latest()?.turn.jobs[0]?.run) {
      const isStarting = (lease: Lease): boolean => lease.state === 'held' && !loneJobOf(lease)?.run;
      const starting = [...this.#leases.values()].filter(isStarting);
      await Promise.all(starting.map(({ turn }) => new Promise<void>((resolve) => turn.deferred.push(resolve))));
    }
    const lease = latest();
    return lease && { lease, job: lease.turn.jobs[0] as ActiveJob };
  }

  /** Null unless the job runs here, on a lease that holds. */
  runOf(id: string): Run | null {
    for (const lease of this.#leases.values()) {
      const job = loneJobOf(lease);
      if (job?.id === id && lease.state === 'held') return job.run;
    }
    return null;
  }

  /** Also writes down their jobs' figures, and learns of cancellations whose messages were missed. */
  async renew(leases: Lease[]): Promise<void> {
    const { connection, dispatcher } = this.#context;
    const askedMs = performance.now();
    const running = leases.map((lease) => (loneJobOf(lease)?.run ? loneJobOf(lease) : undefined));
    const turns = leases.map(({ name }, index) => ({ lease: name, id: running[index]?.id }));
    const figures = running.map((job) => {
      const { memory, steps, runMs, pausedMs, output } = job?.run?.standing() ?? QUEUED;
      const own = job?.facts.carried && ownFigures(job.facts, memory);
      // For lists, which show a call unless it is large.
      const listed = typeof output === 'string' && output.length <= MAX_LISTED_OUTPUT_BYTES ? output : undefined;
      return JSON.stringify({ memory, own, steps, runMs, pausedMs, output: listed } satisfies Progress);
    });
    const args = { turns, leaseMs: connection.timings.leaseMs };
    const verdicts = await connection.run('renew', args, ...figures).catch(() => []);
    for (const [index, verdict] of verdicts.entries()) {
      const [lease, job] = [leases[index] as Lease, running[index]];
      if (verdict !== 'lost') lease.renewedMs = Math.max(lease.renewedMs, askedMs);
      if (job !== undefined && verdict === 'cancelled') dispatcher.cancel(job);
      if (job !== undefined && verdict === 'lost') this.#lose(lease);
    }
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #keep(): void {
    const leases = [...this.#leases.values()];
    for (const lease of leases) this.#checkAge(lease);
    if (this.#renewing || leases.length === 0) return;
    this.#renewing = true;
    void this.renew(leases).finally(() => (this.#renewing = false));
  }

  #checkAge(lease: Lease): void {
    if (performance.now() - lease.renewedMs > this.#context.connection.timings.giveUpAfterMs) this.#lose(lease);
  }

  /** A bundle ends by itself within milliseconds. */
  #lose(lease: Lease): void {
    const job = loneJobOf(lease);
    if (lease.state !== 'held' || job === undefined) return;
    lease.state = 'lost';
    this.#context.node.log.warn({ job: job.id }, 'a job was stopped: its lease ran out');
    job.run?.cancel();
  }
}
