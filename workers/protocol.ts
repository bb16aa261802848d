// The messages between the main thread and a worker. Bundles cross in the channel, and all else by structured clone.
import type { LiveOptions, MemoryFigures, ReportPart } from '../sandboxes/allocator/types.ts';
import type { FinalStatus, HostAnswer, Image, NoAnswer, ScriptError, Streams } from '../sandboxes/types.ts';
import type { Output } from './output.ts';

export interface WorkerData {
  control: SharedArrayBuffer;
  channel: SharedArrayBuffer;
  /** What `Language.load` gave, by language id. */
  assets: Map<string, unknown>;
  /** A job that may have left more than this on the JavaScript heap is cleared up before it is answered. */
  maxGarbageBytes: number;
}

/** How one language fared when the worker booted it. */
export type Boot = { id: string; baselineBytes: number; heapLimitBytes: number } | { id: string; failure: string };

/** How a job ended. */
export interface Result {
  status: FinalStatus;
  output: Output;
  exitCode: number | null;
  warnings: string[];
  error: ScriptError | null;
  memory: MemoryFigures;
  runMs: number;
  /** The main thread adds it, for a job that ran alone. */
  pausedMs?: number;
  steps: number;
  /** For `openReports`. Empty if the script never began, and null if they were lost with the worker. */
  reports: Uint8Array | null;
  /** What it left for a kept interpreter. */
  image?: Image;
  /** The size of its stored script's image, if it ran alone and the worker holds that. */
  heldImageBytes?: number;
  /** The time beside `runMs` that went into making that image again, or into finding who holds the memory. */
  overheadMs?: number;
}

/** How a bundle ended. Its other jobs have left no trace, and are to be run again. */
export interface BundleEnd {
  /** Of the jobs at its front. */
  results: Result[];
  /** How many of the jobs after those may have held it up. */
  suspects: number;
}

export type { ReportPart };

export interface Validation {
  valid: boolean;
  packets: number;
}

/** Sent to a running job through the control block. */
export type Command =
  { op: 'configure'; options: Partial<LiveOptions> } | { op: 'validate' } | { op: 'report'; part: ReportPart };

/** What each command is answered with. */
export interface Answers {
  configure: true;
  validate: Validation;
  report: Uint8Array;
}

export interface MadeCall {
  id: number;
  name: string;
  argsJson: string;
  /** How much had been written before it, to both streams. */
  atBytes: number;
}

/** What a running job posts on its worker's own port. `written` is only what is new. */
export type News = { written: Streams<Uint8Array> } | { call: MadeCall };

/** What comes back on that port for a call. */
export type CallReply = HostAnswer | NoAnswer;

/** Posted to the parent for each command that was taken, in the order of taking. */
export interface Reply {
  answer: Answers[keyof Answers];
}
