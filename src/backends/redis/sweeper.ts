// The cluster's housekeeping: what dead nodes have left, and retention. Every node offers, and in each period one is
// taken. Nothing depends on its being only one.
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import type { Jobs } from '../../scheduling/jobs.ts';
import type { Context } from './context.ts';
import { releaseVersions } from './stored-scripts.ts';
import { finishRemoval } from './tenant-removal.ts';
import { endDoomed } from './unstarted.ts';

const RETENTION_STEPS = 200;
const MIN_RETENTION_MS = 1000;

export class Sweeper {
  readonly #context: Context;
  readonly #jobs: Jobs;
  readonly #timer: NodeJS.Timeout;
  /** The tenants whose removal this node has taken over. */
  readonly #removing = new Set<string>();
  #sweeping = false;
  #retaining = false;

  constructor(context: Context, jobs: Jobs) {
    this.#jobs = jobs;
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
    const [recovered, doomed, halfRemoved] = found;
    for (const tenant of halfRemoved) void this.#remove(tenant);
    if (recovered.length > 0) connection.log.warn({ jobs: recovered }, 'the jobs of a lost node were queued again');
    await endDoomed(this.#context, doomed);
  }

  /** It can take long, so no sweep waits for it. */
  async #retain(): Promise<void> {
    if (this.#retaining) return;
    this.#retaining = true;
    try {
      while (await this.#context.connection.run('retain', { steps: RETENTION_STEPS, minAgeMs: MIN_RETENTION_MS }));
      await releaseVersions(this.#context.connection);
    } catch (error) {
      this.#note(error);
    }
    this.#retaining = false;
  }

  async #remove(tenant: string): Promise<void> {
    if (this.#removing.has(tenant)) return;
    const { connection } = this.#context;
    this.#removing.add(tenant);
    try {
      await finishRemoval(connection, this.#jobs, tenant);
      connection.log.info({ tenant }, 'the removal of a tenant was finished');
    } catch (error) {
      this.#note(error);
    }
    this.#removing.delete(tenant);
  }

  #note(error: unknown): void {
    if (!(error instanceof Problem)) this.#context.connection.log.error({ reason: messageOf(error) }, 'a sweep failed');
  }
}
