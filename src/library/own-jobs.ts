// A runner's jobs: the service's dispatcher and workers, for the one tenant that the program is.
import type { Node } from '../execution/node.ts';
import type { JobText } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import type { JobRequest } from '../model/request.ts';
import { Jobs } from '../scheduling/jobs.ts';
import { type Attendance, attend } from './attend.ts';
import { NoStore } from './no-store.ts';
import { OWN_TENANT } from './request.ts';
import { toScriptResult } from './result.ts';
import type { ScriptResult } from './types.ts';

export class OwnJobs {
  readonly node: Node;
  readonly store = new NoStore();
  readonly jobs: Jobs;
  #closed = false;

  constructor(node: Node) {
    this.node = node;
    this.jobs = new Jobs(node, this.store);
  }

  checkOpen(): void {
    if (this.#closed) throw new Problem('shutting_down', 'The runner has been closed.');
  }

  /** The job is queued before this returns. Take its `resultOf`, or its reports stay in the store. */
  async runToEnd(request: JobRequest, attendance: Attendance = {}): Promise<JobText> {
    this.checkOpen();
    const { signal } = attendance;
    const { id, ended } = this.jobs.run(OWN_TENANT, request, signal?.aborted);
    const cancel = (): void => void this.jobs.cancel(id);
    signal?.addEventListener('abort', cancel);
    try {
      await attend(this.jobs, id, attendance);
      return (await ended) as JobText;
    } catch (error) {
      // Nobody else will take them.
      await this.store.reports(id);
      throw error;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  async resultOf(job: JobText): Promise<ScriptResult> {
    return toScriptResult(job, await this.store.reports(job.id));
  }

  async run(request: JobRequest, options?: Attendance): Promise<ScriptResult> {
    return this.resultOf(await this.runToEnd(request, options));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.jobs.cancelAll(OWN_TENANT.id);
    await this.node.close();
    this.store.setups.clear();
  }
}
