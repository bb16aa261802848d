// Kept interpreters, as the routes and the library see them. One that this process holds is answered from memory, and any
// other by its node. Methods throw a `Problem` to refuse.
import type { ReportPart } from '../../workers/protocol.ts';
import { type Interpreter, type InterpreterPlan, interpreterLost, noSuchInterpreter } from '../model/interpreter.ts';
import { holderOf, wasGivenOut } from '../model/interpreter-ids.ts';
import { hasEnded, type JobText } from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import type { Tenant } from '../model/tenant.ts';
import type { HeldInterpreters } from './held-interpreters.ts';
import type { InterpreterSharing, Sharing } from './store.ts';

/** What is needed of `Jobs`. */
interface JobRunner {
  checkOpen(): void;
  run(tenant: Tenant, request: JobRequest, isCancelled?: boolean): { ended: Promise<JobText | null> };
}

/** With no interpreter, the job says why its setup failed. */
export interface Made {
  interpreter: Interpreter | null;
  setupJob: JobText;
}

export class Interpreters {
  readonly #jobs: JobRunner;
  readonly #held: HeldInterpreters;
  readonly #sharing: Sharing | undefined;

  constructor(jobs: JobRunner, held: HeldInterpreters, sharing: Sharing | undefined) {
    this.#jobs = jobs;
    this.#held = held;
    this.#sharing = sharing;
  }

  /** Makes one in this process. Its setup waits for memory and a core as any job does. `signal` gives up. */
  async create(tenant: Tenant, plan: InterpreterPlan, signal?: AbortSignal): Promise<Made> {
    this.#jobs.checkOpen();
    const kept = this.#held.open(tenant, plan);
    const discard = (): Promise<void> => this.#held.delete(kept.id).catch(() => {});
    signal?.addEventListener('abort', discard);
    try {
      await this.#sharing?.holding.add(kept);
      const setupJob = await this.#jobs.run(tenant, { ...plan.setup, interpreter: kept.id }, signal?.aborted).ended;
      if (setupJob === null || !hasEnded(setupJob.status) || kept.endReason === 'lost') throw interpreterLost(kept.id);
      if (kept.isReady) return { interpreter: kept.describe(), setupJob };
      await discard();
      return { interpreter: null, setupJob };
    } catch (problem) {
      // While the store fails, this can take long.
      void discard();
      if (kept.endReason === 'lost') this.#jobs.checkOpen();
      throw problem;
    } finally {
      signal?.removeEventListener('abort', discard);
    }
  }

  /** One of that tenant's, or of any for null. */
  async get(id: string, tenant: string | null): Promise<Interpreter> {
    if (!wasGivenOut(id, tenant)) throw noSuchInterpreter(id);
    const found = this.#isOwn(id) ? this.#held.describe(id) : await this.#others(id).describe(id);
    if (found === null || (tenant !== null && found.tenant !== tenant)) throw noSuchInterpreter(id);
    return found;
  }

  /** Of one tenant, or of all for null. Oldest first. */
  async list(tenant: string | null): Promise<Interpreter[]> {
    if (this.#sharing === undefined) return this.#held.of(tenant).flatMap(({ id }) => this.#held.describe(id) ?? []);
    const all = (await this.#sharing.interpreters.list(tenant)).map(
      (stored) => this.#held.describe(stored.id) ?? stored,
    );
    return all.sort((one, other) => Date.parse(one.createdAt) - Date.parse(other.createdAt));
  }

  /** Bytes for `openReports` that hold the part, as `HeldInterpreters.reports` gives them. */
  async reports(id: string, part: ReportPart): Promise<Uint8Array> {
    const bytes = await (this.#isOwn(id) ? this.#held : this.#others(id)).reports(id, part);
    if (bytes === null) throw noSuchInterpreter(id);
    return bytes;
  }

  /** Resolves when its jobs have been cancelled and its lease is back. */
  async delete(id: string): Promise<void> {
    await (this.#isOwn(id) ? this.#held : this.#others(id)).delete(id);
  }

  async deleteAll(tenant: string): Promise<void> {
    await Promise.all(this.#held.of(tenant).map(({ id }) => this.#held.delete(id)));
    await this.#sharing?.interpreters.deleteAll(tenant);
  }

  #isOwn(id: string): boolean {
    return holderOf(id) === this.#held.holder;
  }

  /** The way to one that another process gave out. On one machine, that process has stopped. */
  #others(id: string): InterpreterSharing {
    if (this.#sharing === undefined) throw interpreterLost(id);
    return this.#sharing.interpreters;
  }
}
