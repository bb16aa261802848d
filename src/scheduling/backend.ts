// All that the routes know about where jobs and tenants are kept. The embedded mode is one implementation.

import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import type { ReportPart, Validation } from '../../workers/protocol.ts';
import type { Node } from '../execution/node.ts';
import type { JobFilter, JobPage, JobText, Load } from '../model/job.ts';
import type { JobRequest, Variation } from '../model/request.ts';
import type { Tenant, Tenants } from '../model/tenant.ts';

export interface Backend {
  readonly jobs: Jobs;
  readonly tenants: Tenants;
  /** Throws the 503 problem that a new job would get now. */
  checkReady(): void;
  /**
   * Refuses new jobs, gives running ones `graceMs` to end, keeps the others for the next start, and lets every waiting
   * caller go. Reading still works afterwards.
   */
  drain(graceMs: number): Promise<void>;
  close(): Promise<void>;
}

/** Opens a backend that runs its share of the jobs on `node`. */
export type OpenBackend = (node: Node) => Promise<Backend>;

/**
 * Nothing here checks who is asking: the routes do. Any id that a method gives out is durable by then, and so is any
 * final status. Methods throw a `Problem` to refuse.
 */
export interface Jobs {
  /** Queues one job for each variation, all or none. */
  submit(tenant: Tenant, request: JobRequest, variations: Variation[]): Promise<JobText[]>;
  /**
   * Queues a job whose caller waits for it. The id is only for `cancel` until `ended` resolves, as `wait` does, so a
   * backend may store the job once, at its end.
   */
  run(tenant: Tenant, request: JobRequest): Promise<{ id: string; ended: Promise<JobText | null> }>;
  get(id: string, part: 'whole' | 'without output'): Promise<JobText | null>;
  /** The whole job once it has ended, or as it stands if the service drains first. `signal` gives up, with null. */
  wait(id: string, signal?: AbortSignal): Promise<JobText | null>;
  /** Newest first. A page may be short; only a null `next` marks the end. */
  list(filter: JobFilter): Promise<JobPage>;
  request(id: string): Promise<JobRequest | null>;
  /** Resolves when the job has ended: false if it had already, or did so by itself. */
  cancel(id: string): Promise<boolean>;
  /** Cancels the job first if it has not ended. */
  remove(id: string): Promise<void>;
  /** False if the job ended first. */
  configure(id: string, options: Partial<LiveOptions>): Promise<boolean>;
  /** Null if the job is not running. */
  validate(id: string): Promise<Validation | null>;
  /** Bytes for `openReports` that hold at least `part`. Empty if the script has not begun, and null if they are lost. */
  reports(id: string, part: ReportPart): Promise<Uint8Array | null>;
  /** Of one tenant, or of all for null. */
  load(tenant: Tenant | null): Promise<Load>;
}
