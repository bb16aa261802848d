// What the dispatcher needs of a backend. A backend stores and shares; it decides nothing about which job runs next.
// Its methods throw a `Problem` when it does not work.
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import type { ReportPart, Result, Validation } from '../../workers/protocol.ts';
import type { Run } from '../execution/run.ts';
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../model/calls.ts';
import type { Receipt } from '../model/idempotency.ts';
import type { EndReason, Interpreter } from '../model/interpreter.ts';
import type { JobFilter, JobPage, JobText, Load } from '../model/job.ts';
import type { Problem } from '../model/problem.ts';
import type { JobRequest } from '../model/request.ts';
import type { Tenant } from '../model/tenant.ts';
import type { ActiveJob, Submission, Turn } from './active-job.ts';
import type { Finding, Inquiry } from './followers.ts';
import type { KeptInterpreter } from './kept-interpreter.ts';

export type Bounds = Pick<Tenant, 'budgetBytes' | 'maxRunning'>;

export const NO_BOUNDS: Bounds = { budgetBytes: Infinity, maxRunning: null };

export interface Ending {
  readonly job: ActiveJob;
  readonly result: Result;
  readonly text: JobText;
}

/** What is to be stored when a turn is over, or when jobs of one tenant end without one. */
export interface Outcome {
  readonly tenant: string;
  readonly turn: Turn | null;
  readonly endings: readonly Ending[];
  /** Those of a bundle's other jobs that may have held it up. */
  readonly suspects: readonly ActiveJob[];
}

export interface JobStore {
  /** What a write would be refused with now. Call `Dispatcher.storeChanged` when it changes. */
  readonly problem: Problem | null;
  /** Only a cluster has it. */
  readonly sharing?: Sharing;
  /** What this process must keep to by itself, or null if it knows that the tenant is gone. */
  boundsOf(tenant: string): Bounds | null;
  /**
   * Each new job takes some time from its tenant, which the passing of time gives back. This takes `costMs`, unless the
   * tenant would then be more than `burstMs` in debt, and says whether it did.
   */
  spendRate(tenant: string, costMs: number, burstMs: number): Promise<boolean>;

  /**
   * Stores jobs that have not ended, all or none. With `sharing`, that puts them in the cluster's queue, and this node is
   * told of their ends if they are `watched`, and it refuses them if another node has stored their receipt's key.
   */
  save(submission: Submission, jobs: readonly ActiveJob[], watched: boolean): Promise<void>;
  receipt(tenant: string, keyHash: string): Promise<Receipt | null>;
  /** Whether a turn of this process's own jobs may begin. Whatever it answers, `finish` follows. */
  begin(turn: Turn): true | Promise<boolean>;
  /** Says for each ending whether it is now its job's one result; `true` is for all. If it fails, it is called again. */
  finish(outcome: Outcome): true | Promise<boolean[]>;
  /** The request of the setup job of a stored script's version, with the debug options that were in force for it. */
  script(tenant: string, scriptKey: string): Promise<JobRequest | null>;

  /** Stores a call of a job that runs here, unless there is one of that id. Gives what is stored now. */
  addCall(id: string, call: NewCall): Promise<CallRecord>;
  /** With `sharing`, the node that runs the job is told of an answer that is `stored`, unless it is this one. */
  addAnswer(id: string, answer: GivenAnswer): Promise<AnswerVerdict>;
  /** In order. They go with their job. */
  calls(id: string): Promise<CallRecord[]>;

  // These are asked only about jobs that are not this process's own.
  get(id: string, part: 'whole' | 'without output'): Promise<JobText | null>;
  /** The whole job. If it has not ended, the dispatcher's waiters will be answered when it does. */
  watch(id: string): Promise<JobText | null>;
  list(filter: JobFilter): Promise<JobPage>;
  request(id: string): Promise<JobRequest | null>;
  reports(id: string, part: ReportPart): Promise<Uint8Array | null>;
  /** For a job that has ended. */
  remove(id: string): Promise<void>;
}

/** The queue that the nodes of a cluster share, and the way to its jobs wherever they run. */
export interface Sharing {
  /** Whether any other node takes jobs. */
  readonly hasPeers: boolean;
  readonly holding: Holding;
  readonly interpreters: InterpreterSharing;
  /** Tells the others that this node takes no more. */
  leave(): Promise<void>;
  /**
   * Takes up what `Dispatcher.offer` said was waiting: the tenant's next job, or a bundle of at most `maxJobs`; or the
   * next job of the turn's interpreter. Null if there is none for this node now. Whatever it answers, `finish` follows, and
   * gives back those that did not end.
   */
  claim(turn: Turn, maxJobs: number): Promise<Pick<Turn, 'jobs' | 'isBundle'> | null>;
  /** False if the job has ended. Otherwise it is about to. */
  cancel(id: string): Promise<boolean>;
  configure(id: string, options: Partial<LiveOptions>): Promise<boolean>;
  configureAll(tenant: string, options: Partial<LiveOptions>): Promise<void>;
  validate(id: string): Promise<Validation | null>;
  /** Null unless the job runs on this node. */
  runOf(id: string): Run | null;
  /** Asks the node that runs the job. After a null, the dispatcher's followers are woken when there may be news. */
  inquire(id: string, inquiry: Inquiry): Promise<Finding | null>;
  /** The ids of a tenant's jobs that have not ended, some at a time. */
  unfinished(tenant: string): AsyncIterable<string[]>;
  load(tenant: Tenant | null): Promise<Load>;
}

/** What a cluster is told of the kept interpreters that this node holds. */
export interface Holding {
  /** Throws if its tenant has no room for it. */
  add(interpreter: KeptInterpreter): Promise<void>;
  /** Resolves when its jobs have ended and its lease is back. False, with nothing done, if it `expired` and has a job. */
  end(id: string, reason: EndReason): Promise<boolean>;
  /** All are lost. It never rejects. */
  leave(): Promise<void>;
}

/** The way to a cluster's kept interpreters, wherever they are held. Null means gone, and one that is lost throws. */
export interface InterpreterSharing {
  describe(id: string): Promise<Interpreter | null>;
  reports(id: string, part: ReportPart): Promise<Uint8Array | null>;
  delete(id: string): Promise<void>;
  deleteAll(tenant: string): Promise<void>;
  /** Each as its last job left it. */
  list(tenant: string | null): Promise<Interpreter[]>;
}
