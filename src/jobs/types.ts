// Jobs, as the routes see them.
import type { DebugOptions, LiveOptions, MemoryInfo } from '../../sandboxes/allocator/types.ts';
import { FINAL_STATUSES } from '../../sandboxes/types.ts';
import type { ReportPart, Validation } from '../../workers/protocol.ts';
import type { Task } from '../../workers/task.ts';
import type { Tenant } from '../tenants/types.ts';

export const JOB_STATUSES = ['queued', 'running', ...FINAL_STATUSES] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** A job that a crash has interrupted this many times ends as `internal_error`. */
export const MAX_ATTEMPTS = 3;

/** A request that has been checked and completed: all that is needed to run it again. */
export interface JobRequest extends Omit<Task, 'debug'> {
  source: string | Uint8Array;
  /** For a replay: the build that ran the original, or null if that is not known. */
  originalBuild?: string | null;
  /** Only what the caller set. It lies over the tenant's options, which lie over the defaults. */
  debug: Partial<DebugOptions>;
}

/** Where one job of a batch differs from the batch's request. */
export type Variation = Partial<Pick<JobRequest, 'inputJson' | 'stdin' | 'args' | 'seed'>>;

/** A job at one moment. Most of it is kept as JSON text, since it is only stored and sent; see `record.ts`. */
export interface Job {
  id: string;
  tenant: string;
  language: string;
  status: JobStatus;
  /** A `JobDetails`. */
  detailsJson: string;
  /** `result`, `stdout` and the like. Null where it was left out for its size. */
  outputJson: string | null;
}

export interface JobFilter {
  /** Null for every tenant. */
  tenant: string | null;
  status: JobStatus | null;
  /** A page's `next`. */
  cursor: string | null;
  limit: number;
}

export interface JobPage {
  jobs: Job[];
  next: string | null;
}

/** A list leaves out a job's output if it is larger than this. */
export const MAX_LISTED_OUTPUT_BYTES = 16 * 1024;

/** The memory and jobs of a tenant, or of the whole service. */
export interface Load extends MemoryInfo {
  budgetBytes: number;
  reservedBytes: number;
  runningJobs: number;
  queuedJobs: number;
}

/**
 * Nothing here checks who is asking: the routes do. Any id that a method gives out is durable by then, and so is any
 * final status. Methods throw a `Problem` to refuse.
 */
export interface Jobs {
  /** Queues one job for each variation, all or none. */
  submit(tenant: Tenant, request: JobRequest, variations: Variation[]): Promise<Job[]>;
  /**
   * Queues a job whose caller waits for it. The id is only for `cancel` until `ended` resolves, as `wait` does, so a
   * backend may store the job once, at its end.
   */
  run(tenant: Tenant, request: JobRequest): Promise<{ id: string; ended: Promise<Job | null> }>;
  get(id: string, part: 'whole' | 'without output'): Promise<Job | null>;
  /** The whole job once it has ended, or as it stands if the service drains first. `signal` gives up, with null. */
  wait(id: string, signal?: AbortSignal): Promise<Job | null>;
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
