// The cluster's housekeeping: what dead nodes have left, and retention. Every node offers, and in each period one is
// taken. Nothing depends on its being only one.
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import type { Context } from './context.ts';
import { endDoomed } from './unstarted.ts';

const RETENTION_STEPS = 200;
const MIN_RETENTION_MS = 1000;

export class Sweeper {
  readonly #context: Context;
  readonly #timer: NodeJS.Timeout;
  #sweeping = false;
  #retaining = false;

  constructor(context: Context) {
    this.#context = context;
    this.#timer = setInterval(() => this.#offer(), context.connection.timings.sweepMs).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #offer(): void {
    if (this.#sweeping) return;
    this.#sweeping = true;
    this.#sweep()
      .catch((error) => this.#note(error))
      .finally(() => (this.#sweeping = false));
  }

  async #sweep(): Promise<void> {
    const { connection } = this.#context;
    // A little less than the period, or a node alone would find its own last turn still in force.
    const periodMs = Math.ceil(connection.timings.sweepMs * 0.9);
    const found = await connection.run('sweep', { node: connection.nodeId, periodMs, maxAttempts: MAX_ATTEMPTS });
    if (found === null) return;
    void this.#retain();
    const [recovered, doomed] = found;
    if (recovered.length > 0) connection.log.warn({ jobs: recovered }, 'the jobs of a lost node were queued again');
    await endDoomed(this.#context, doomed);
  }

  /** It can take long, so no sweep waits for it. */
  async #retain(): Promise<void> {
    if (this.#retaining) return;
    this.#retaining = true;
    try {
      while (await this.#context.connection.run('retain', { steps: RETENTION_STEPS, minAgeMs: MIN_RETENTION_MS }));
    } catch (error) {
      this.#note(error);
    }
    this.#retaining = false;
  }

  #note(error: unknown): void {
    if (!(error instanceof Problem)) this.#context.connection.log.error({ reason: messageOf(error) }, 'a sweep failed');
  }
}
