// A job that this process holds, and its states. docs/architecture.md has a diagram of them.
import type { Result } from '../../workers/protocol.ts';
import { describeJob, type JobFacts, QUEUED } from '../execution/record.ts';
import type { Run } from '../execution/run.ts';
import type { Receipt } from '../model/idempotency.ts';
import type { JobText } from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import type { Room } from './backlog.ts';
import type { KeptInterpreter } from './kept-interpreter.ts';
import type { Schedulable } from './scheduler.ts';

/** What the jobs of one submission share. */
export interface Submission extends Room {
  readonly request: JobRequest;
  /** The sequence numbers of its first and last job. */
  readonly seq: number;
  readonly lastSeq: number;
  /** With an `Idempotency-Key`: it is stored with the request. */
  readonly receipt?: Receipt;
  /**
   * Whether the store knows of it. A job whose caller waits is `no` for as long as it can be: nobody has its id, so a
   * crash loses nothing that was promised. `shared` jobs are the cluster's, and are held here only for one turn.
   */
  stored: 'no' | 'pending' | 'yes' | 'shared';
}

/** What waits for a change of state that is under way. It is called before the job can change again. */
export type Deferred = (() => void)[];

/** One use of a worker, on one lease: for a job alone, or for a bundle. */
export interface Turn {
  readonly tenant: string;
  readonly leaseBytes: number;
  /** What the lease was taken for. */
  readonly language?: string;
  /** Its one job runs in this, and on this one's lease. */
  readonly interpreter?: KeptInterpreter;
  /** Empty while the cluster is being asked for them. */
  jobs: ActiveJob[];
  isBundle: boolean;
  readonly deferred: Deferred;
}

/** `cancelled` means that a caller has asked for it. A job that is stopped for any other reason runs again. */
export type JobState =
  | { readonly name: 'queued' }
  /** It has a worker to itself, and the store is being told. */
  | { readonly name: 'starting'; readonly turn: Turn; cancelled: boolean }
  | { readonly name: 'running'; readonly run: Run; cancelled: boolean }
  /** To callers it is still queued. */
  | { readonly name: 'bundled'; readonly turn: Turn; cancelled: boolean }
  /** It is on its way to the cluster's queue. */
  | { readonly name: 'leaving'; readonly deferred: Deferred }
  /** Its result is on its way to the store. */
  | { readonly name: 'ended'; readonly result: Result }
  /** It is not held: not yet, or no longer. */
  | { readonly name: 'away' };

export const AWAY: JobState = { name: 'away' };
export const IN_QUEUE: JobState = { name: 'queued' };

export class ActiveJob implements Schedulable {
  readonly facts: JobFacts;
  readonly submission: Submission;
  /** How it differs from its submission's request. */
  readonly variationJson: string;
  /** It joins no bundle: it is large, is followed or may call, or has held one up, or has been started before. */
  alone: boolean;
  /** Only `ActiveJobs` changes it. */
  state = AWAY;

  constructor(facts: JobFacts, submission: Submission, variationJson: string, alone: boolean) {
    this.alone = alone;
    this.facts = facts;
    this.submission = submission;
    this.variationJson = variationJson;
  }

  get id(): string {
    return this.facts.id;
  }

  get tenant(): string {
    return this.facts.tenant;
  }

  get language(): string {
    return this.facts.request.language;
  }

  get wantedBytes(): number {
    const { limits, setupPeakBytes = 0 } = this.facts.request;
    return Math.max(limits.memoryBytes, setupPeakBytes);
  }

  /** False for one of the cluster's, about which the store knows best. */
  get isOwn(): boolean {
    return this.submission.stored !== 'shared';
  }

  get run(): Run | null {
    return this.state.name === 'running' ? this.state.run : null;
  }

  /** As it stands, for a job that has not ended. */
  describe(): JobText {
    return describeJob(this.facts, this.run?.standing() ?? QUEUED);
  }

  /** What a restart needs to know of a job that has not ended. */
  outline(): JobText {
    return describeJob(this.facts, this.facts.startedMs === null ? QUEUED : { ...QUEUED, status: 'running' });
  }
}
