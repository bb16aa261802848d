// Keeps this node's workers busy with the cluster's jobs.
//
// A round has three steps: a script chooses tenants, BullMQ hands out the next entry of each, and a script takes their
// leases. Only the last step decides anything. A node that dies between them leaves locked entries, which stall and go
// back to their queues.
import { setTimeout as delay } from 'node:timers/promises';
import { type JobFacts, QUEUED } from '../../execution/record.ts';
import type { Worker } from '../../execution/worker.ts';
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import { Attempt } from './attempt.ts';
import { abilitiesOf, type Context } from './context.ts';
import type { Entry } from './queues.ts';
import { JobRecord, type Progress, readRequest } from './records.ts';

/** Another node may have been quicker, so a round that got nothing is tried again; but not for ever. */
const MAX_EMPTY_ROUNDS = 8;
const DRAIN_POLL_MS = 10;

export class Runner {
  readonly #context: Context;
  readonly #abilities: ReturnType<typeof abilitiesOf>;
  /** By token. A job that this node lost and took again has two for a moment. */
  readonly #attempts = new Map<string, Attempt>();
  readonly #timer: NodeJS.Timeout;
  #reservedBytes = 0;
  #round: Promise<unknown> | null = null;
  #dispatching = false;
  /** Something has changed since the last round began. */
  #roundIsDue = false;
  #reportsInFlight = 0;
  #open = true;

  constructor(context: Context) {
    const { node, connection, messages } = context;
    this.#context = context;
    this.#abilities = abilitiesOf(node);
    node.pool.onIdle = () => this.dispatch();
    messages.on('wake', () => this.dispatch());
    messages.on('cancel', async ({ id }) => (await this.find(id))?.cancel());
    this.#timer = setInterval(() => {
      for (const attempt of this.#attempts.values()) attempt.keepLease();
      if (this.#reportsInFlight === 0) void this.reportProgress([...this.#attempts.values()]);
    }, connection.timings.progressMs).unref();
  }

  /** False once the node is shutting down. */
  get open(): boolean {
    return this.#open;
  }

  /** Starts as many jobs as workers and budgets allow. */
  dispatch(): void {
    this.#roundIsDue = true;
    if (!this.#dispatching) void this.#runRounds();
  }

  /** The latest attempt. Another node can learn of a start before this one does, so a round under way is waited for. */
  async find(id: string): Promise<Attempt | undefined> {
    const latest = (): Attempt | undefined => [...this.#attempts.values()].findLast(({ entry }) => entry.id === id);
    if (latest()?.isLive !== true) await this.#round?.catch(() => {});
    return latest();
  }

  /** Writes down their figures, and learns of what was decided about them in messages that were missed. */
  async reportProgress(attempts: Attempt[]): Promise<void> {
    if (attempts.length === 0) return;
    const figures = attempts.map(({ run }): Progress => {
      const { memory, steps, runMs } = run?.standing() ?? QUEUED;
      return { memory, steps, runMs };
    });
    const args = { attempts: attempts.map(({ entry: { id, token } }) => ({ id, token })) };
    this.#reportsInFlight++;
    const verdicts = await this.#context.connection
      .run('progress', args, ...figures.map((one) => JSON.stringify(one)))
      .catch(() => []);
    this.#reportsInFlight--;
    for (const [index, verdict] of verdicts.entries()) {
      if (verdict === 'cancelled') attempts[index]?.cancel();
      if (verdict === 'lost') attempts[index]?.lose();
    }
  }

  stopTaking(): void {
    this.#open = false;
  }

  /** Jobs that have not ended by the deadline go back to their queues. */
  async drain(deadlineMs: number): Promise<void> {
    await this.#round?.catch(() => {});
    while (this.#attempts.size > 0 && performance.now() < deadlineMs) await delay(DRAIN_POLL_MS);
    const attempts = [...this.#attempts.values()];
    for (const attempt of attempts) attempt.interrupt();
    await Promise.all(attempts.map(({ settled }) => settled));
  }

  close(): void {
    clearInterval(this.#timer);
  }

  get #canStart(): boolean {
    const { node, connection } = this.#context;
    // Results that are still being stored hold memory, so they are bounded too.
    return this.#open && connection.problem === null && node.pool.hasIdle && this.#attempts.size < 2 * node.pool.size;
  }

  async #runRounds(): Promise<void> {
    this.#dispatching = true;
    try {
      for (let emptyRounds = 0; this.#roundIsDue && this.#canStart; ) {
        this.#roundIsDue = false;
        const round = this.#runRound();
        this.#round = round;
        const outcome = await round;
        emptyRounds = outcome === 'got none' ? emptyRounds + 1 : 0;
        if (outcome === 'got some' || (outcome === 'got none' && emptyRounds < MAX_EMPTY_ROUNDS))
          this.#roundIsDue = true;
      }
    } catch (error) {
      // The next heartbeat dispatches again.
      if (!(error instanceof Problem))
        this.#context.node.log.error({ reason: messageOf(error) }, 'no job could be taken');
    } finally {
      this.#round = null;
      this.#dispatching = false;
    }
  }

  async #runRound(): Promise<'got all' | 'got some' | 'got none'> {
    const { node, connection, queues } = this.#context;
    const workers: Worker[] = [];
    for (let worker = node.pool.take(); worker !== undefined; worker = node.pool.take()) workers.push(worker);
    try {
      const tenants = await connection.run('choose', { ...this.#offer(), workers: workers.length });
      if (tenants.length === 0) return 'got all';
      const entries = (await Promise.all(tenants.map((tenant) => queues.take(tenant)))).filter((one) => one !== null);
      const { started, refused } = await this.#start(entries, workers);
      if (started === tenants.length) return 'got all';
      return entries.length > refused ? 'got some' : 'got none';
    } finally {
      for (const worker of workers.reverse()) node.pool.put(worker);
    }
  }

  #offer(): object {
    const freeBytes = this.#abilities.budgetBytes - this.#reservedBytes;
    return { ...this.#abilities, freeBytes, maxAttempts: MAX_ATTEMPTS };
  }

  /** Takes from `workers` those that it uses. */
  async #start(entries: Entry[], workers: Worker[]): Promise<{ started: number; refused: number }> {
    const { connection, messages, queues, results } = this.#context;
    if (entries.length === 0) return { started: 0, refused: 0 };
    const taken = entries.map(({ id, token }) => ({ id, token }));
    const answers = await connection.runBinary('start', { ...this.#offer(), node: connection.nodeId, entries: taken });
    const refused: Entry[] = [];
    const chores: Promise<void>[] = [];
    let started = 0;
    for (const [index, [bytes, fields, ...request]] of answers.entries()) {
      const [entry, verdict] = [entries[index] as Entry, String(bytes)];
      if (verdict === 'refused') refused.unshift(entry);
      if (verdict === 'stale') chores.push(queues.complete(entry));
      if (verdict === 'refused' || verdict === 'stale') continue;
      const record = JobRecord.read(entry.id, fields.map(String)) as JobRecord;
      if (verdict === 'doomed') {
        chores.push(results.endUnstarted(record).then(() => queues.complete(entry)));
        continue;
      }
      this.#begin(entry, record.facts(readRequest(request)), workers.shift() as Worker);
      started++;
    }
    // Last first, so that they keep their order.
    await Promise.all([...chores, ...refused.map((entry) => queues.putBack(entry))]);
    // While they were out of their queues, other nodes could not see them.
    if (refused.length > 0) messages.wakeOthers();
    return { started, refused: refused.length };
  }

  #begin(entry: Entry, facts: JobFacts, worker: Worker): void {
    const { memoryBytes } = facts.limits;
    this.#reservedBytes += memoryBytes;
    const attempt = new Attempt(this.#context, entry, facts, worker, () => {
      this.#reservedBytes -= memoryBytes;
      this.dispatch();
    });
    this.#attempts.set(entry.token, attempt);
    void attempt.settled.then(() => {
      this.#attempts.delete(entry.token);
      if (this.#roundIsDue) this.dispatch();
    });
  }
}
