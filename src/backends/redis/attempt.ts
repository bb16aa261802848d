// One run of a job on this node: from its lease until its result is stored, or it is given back or lost.
import { setTimeout as delay } from 'node:timers/promises';
import type { Result } from '../../../workers/protocol.ts';
import type { JobFacts } from '../../execution/record.ts';
import type { Run } from '../../execution/run.ts';
import type { Worker } from '../../execution/worker.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import type { Context } from './context.ts';
import type { Entry } from './queues.ts';

export class Attempt {
  readonly entry: Entry;
  /** Null if its worker died before it could begin. */
  readonly run: Run | null = null;
  /** Resolves when this node has no more to do with the job. */
  readonly settled: Promise<void>;
  readonly #context: Context;
  readonly #facts: JobFacts;
  /** When the last renewal that was granted was asked for. The lock began no earlier. */
  #renewedMs: number;
  #renewing = false;
  #running = false;
  /** Why it was told to stop. Only a caller's wish makes `cancelled` a result. */
  #stoppedFor: 'caller' | 'shutdown' | 'lease' | null = null;
  /** The job is no longer this node's, or the node is stopping: what fails is not tried again. */
  #abandoned = false;

  /** `onWorkerFree` is called once, when the script has ended. */
  constructor(context: Context, entry: Entry, facts: JobFacts, worker: Worker, onWorkerFree: () => void) {
    this.entry = entry;
    this.#context = context;
    this.#facts = facts;
    this.#renewedMs = entry.askedMs;
    let end: (result: Result | null) => void = () => {};
    const ended = new Promise<Result | null>((resolve) => {
      end = resolve;
    });
    if (worker.alive) {
      this.#running = true;
      this.run = context.node.run(worker, facts, (result) => end(this.#judge(result)));
    } else {
      end(null);
    }
    this.settled = ended.then((result) => {
      const concluded = this.#conclude(result);
      onWorkerFree();
      return concluded;
    });
  }

  /** False once the script has ended, or is being stopped because the lease is gone. */
  get isLive(): boolean {
    return this.#running && this.#stoppedFor !== 'lease';
  }

  cancel(): void {
    this.#stop('caller');
  }

  /** The job goes back to its queue, unless it ends by itself first. */
  interrupt(): void {
    this.#abandoned = true;
    this.#stop('shutdown');
  }

  /** Redis says that this attempt no longer counts. */
  lose(): void {
    this.#abandoned = true;
    this.#stop('lease');
  }

  /** Call it often: it renews the lease when that is due, and stops the job before the lease can expire. */
  keepLease(): void {
    const { connection, queues } = this.#context;
    const askedMs = performance.now();
    if (this.#hasLapsed) this.#stop('lease');
    if (this.#renewing || askedMs - this.#renewedMs < connection.timings.renewAfterMs) return;
    this.#renewing = true;
    const note = (held: boolean): void => {
      if (held) this.#renewedMs = askedMs;
      else this.#stop('lease');
    };
    queues
      .renew(this.entry)
      .then(note, () => {})
      .finally(() => (this.#renewing = false));
  }

  get #hasLapsed(): boolean {
    return performance.now() - this.#renewedMs > this.#context.connection.timings.giveUpAfterMs;
  }

  #stop(reason: 'caller' | 'shutdown' | 'lease'): void {
    if (!this.#running || this.#stoppedFor === 'lease') return;
    if (reason === 'lease') this.#context.node.log.warn({ job: this.entry.id }, 'a job was stopped: its lease ran out');
    if (reason !== 'shutdown' || this.#stoppedFor === null) this.#stoppedFor = reason;
    this.run?.cancel();
  }

  /** Null if the result is not the job's own. After a pause of the whole process, a time limit is not. */
  #judge(result: Result): Result | null {
    if (this.#hasLapsed) this.#stop('lease');
    this.#running = false;
    if (this.#stoppedFor === 'lease') return null;
    return result.status === 'cancelled' && this.#stoppedFor !== 'caller' ? null : result;
  }

  /** A result outlasts a short absence of Redis. If this gives up, the lease expires and the job runs again. */
  async #conclude(result: Result | null): Promise<void> {
    const { connection, node } = this.#context;
    for (;;) {
      try {
        return await (result === null ? this.#giveBack() : this.#store(result));
      } catch (error) {
        if (error instanceof Problem && !this.#abandoned) {
          await delay(connection.timings.progressMs);
          continue;
        }
        node.log.error({ job: this.entry.id, reason: messageOf(error) }, 'the end of an attempt was not stored');
        return;
      }
    }
  }

  async #store(result: Result): Promise<void> {
    const { node, queues, results } = this.#context;
    if (await results.store(this.#facts, result, this.entry.token)) await queues.complete(this.entry);
    else node.log.warn({ job: this.entry.id }, 'a result was dropped: its job had been given to another node');
  }

  async #giveBack(): Promise<void> {
    const { connection, messages, queues, results } = this.#context;
    const { id, token } = this.entry;
    const verdict = await connection.run('release', { id, token });
    if (verdict === 'lost') return;
    await queues.putBack(this.entry);
    if (verdict === 'cancelled') await results.endUnstartedById(id);
    else messages.wakeAll();
  }
}
