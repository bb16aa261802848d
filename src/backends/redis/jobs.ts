// The cluster's `Jobs`. Every answer comes from Redis, or from the node that Redis says is running the job.
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import type { ReportPart, Validation } from '../../../workers/protocol.ts';
import { QUEUED } from '../../execution/record.ts';
import { JobIds } from '../../model/ids.ts';
import type { JobFilter, JobPage, JobText, Load } from '../../model/job.ts';
import { hasEnded } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import type { JobRequest, Variation } from '../../model/request.ts';
import type { Tenant } from '../../model/tenant.ts';
import type { Jobs } from '../../scheduling/backend.ts';
import type { Context } from './context.ts';
import { takeIn } from './intake.ts';
import { LiveControl, type Whereabouts } from './live.ts';
import { debugFields, JobRecord } from './records.ts';
import type { Runner } from './runner.ts';

const JOBS_AT_A_TIME = 200;
/** How long a tenant's toggle waits to hear from a running job. One that is slower still gets it. */
const TOGGLE_PATIENCE_MS = 250;

export class ClusterJobs implements Jobs {
  readonly #context: Context;
  readonly #runner: Runner;
  readonly #live: LiveControl;
  readonly #ids = new JobIds();

  constructor(context: Context, runner: Runner) {
    this.#context = context;
    this.#runner = runner;
    this.#live = new LiveControl(context, runner);
  }

  /** Throws unless new jobs are taken. */
  checkOpen(): void {
    const { node, connection } = this.#context;
    if (!this.#runner.open) throw new Problem('shutting_down', 'The service is shutting down.');
    if (node.pool.broken) throw new Problem('workers_unavailable', 'No worker thread can be started.');
    if (connection.problem !== null) throw connection.problem;
  }

  async submit(tenant: Tenant, request: JobRequest, variations: Variation[]): Promise<JobText[]> {
    this.checkOpen();
    const runs = variations.map((variation) => ({ id: this.#ids.next(), variation }));
    return takeIn(this.#context, { tenant, request, runs, watched: false });
  }

  async run(tenant: Tenant, request: JobRequest): Promise<{ id: string; ended: Promise<JobText | null> }> {
    const { waiters } = this.#context;
    this.checkOpen();
    const id = this.#ids.next();
    // The job may end, or Redis fail, before the submission has been answered.
    const ended = waiters.expect(id);
    ended.catch(() => {});
    try {
      await takeIn(this.#context, { tenant, request, runs: [{ id, variation: {} }], watched: true });
    } catch (problem) {
      waiters.refuse(id, problem);
      throw problem;
    }
    return { id, ended };
  }

  async get(id: string, part: 'whole' | 'without output'): Promise<JobText | null> {
    const { reader } = this.#context;
    const record = await reader.record(id, part);
    if (record === null) return null;
    return (await this.#live.describe(record)) ?? (await reader.record(id, part))?.describe() ?? null;
  }

  wait(id: string, signal?: AbortSignal): Promise<JobText | null> {
    return this.#context.waiters.wait(id, signal);
  }

  list(filter: JobFilter): Promise<JobPage> {
    return this.#context.reader.page(filter);
  }

  request(id: string): Promise<JobRequest | null> {
    return this.#context.reader.request(id);
  }

  async cancel(id: string): Promise<boolean> {
    const { connection, results, waiters } = this.#context;
    const record = JobRecord.read(id, await connection.run('cancel', { id }));
    if (record === null || record.ended) return false;
    await results.endUnstarted(record);
    const job = await waiters.wait(id);
    // A node that is stopping waits for nothing. The job is marked all the same.
    if (job !== null && !hasEnded(job.status)) throw new Problem('shutting_down', 'The service is shutting down.');
    return job?.status === 'cancelled';
  }

  async remove(id: string): Promise<void> {
    await this.cancel(id);
    await this.#context.connection.run('remove', { id });
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<boolean> {
    const { connection } = this.#context;
    const args = { ids: [id], fields: debugFields(options) };
    const outcome = await this.#live.reach(
      { op: 'configure', id, options },
      async (): Promise<Whereabouts<boolean>> => {
        const [place = 'ended'] = await connection.run('configure', args);
        return place === 'set' || place === 'ended' ? { value: place === 'set' } : { node: place };
      },
    );
    if ('value' in outcome) return outcome.value;
    // The change is in force; storing it carries it over to another attempt.
    await connection.run('configure', { ...args, evenRunning: true });
    return true;
  }

  async validate(id: string): Promise<Validation | null> {
    const outcome = await this.#live.reach({ op: 'validate', id }, async () => {
      const node = (await this.#context.reader.record(id, 'without output'))?.node ?? null;
      return node === null ? { value: null } : { node };
    });
    return 'value' in outcome ? null : outcome.reply;
  }

  async reports(id: string, part: ReportPart): Promise<Uint8Array | null> {
    const { connection, reader } = this.#context;
    return this.#live.report(id, part, async () => {
      const [status, node, whole, parted] = await connection.runBinary('reports', { id });
      if (node !== null) return { node: String(node) };
      if (String(status) === 'queued') return { value: QUEUED.reports };
      if (whole !== null) return { value: new Uint8Array(whole) };
      const partedBytes = Number(parted?.toString() ?? 0);
      return { value: partedBytes === 0 ? null : await reader.parts(id, partedBytes) };
    });
  }

  async load(tenant: Tenant | null): Promise<Load> {
    const figures = await this.#context.connection.run('load', { tenant: tenant?.id });
    const [totalMallocs, currentPackets, currentBytes, maximumPackets, maximumBytes, ...rest] = figures;
    const [reservedBytes, runningJobs, queuedJobs, nodesBudgetBytes] = rest;
    return {
      totalMallocs,
      totalFrees: totalMallocs - currentPackets,
      currentPackets,
      currentBytes,
      maximumPackets,
      maximumBytes,
      budgetBytes: tenant?.budgetBytes ?? nodesBudgetBytes,
      reservedBytes,
      runningJobs,
      queuedJobs,
    };
  }

  /** Gives the options to each of a tenant's jobs that has not ended. */
  async configureAll(tenant: string, options: Partial<LiveOptions>): Promise<void> {
    const { connection, messages } = this.#context;
    for await (const ids of this.#unfinished(tenant)) {
      const places = await connection.run('configure', { ids, fields: debugFields(options), evenRunning: true });
      const asks = ids.map((id, index) => {
        const place = places[index] ?? 'ended';
        if (place === 'set' || place === 'ended') return null;
        return messages.ask(place, { op: 'configure', id, options }, TOGGLE_PATIENCE_MS);
      });
      await Promise.all(asks);
    }
  }

  async cancelAll(tenant: string): Promise<void> {
    for await (const ids of this.#unfinished(tenant)) await Promise.all(ids.map((id) => this.cancel(id)));
  }

  /** The queued come first, so that one which starts meanwhile is met among the running. */
  async *#unfinished(tenant: string): AsyncGenerator<string[]> {
    for (const status of ['queued', 'running']) {
      for (let before: string | undefined; ; ) {
        const ids = await this.#context.connection.run('unfinished', { tenant, status, before, limit: JOBS_AT_A_TIME });
        if (ids.length > 0) yield ids;
        if (ids.length < JOBS_AT_A_TIME) break;
        before = ids.at(-1);
      }
    }
  }
}
