// What a program gives the library and gets back. The fields are those of the HTTP API.
import type {
  Block,
  DebugOptions,
  LeakedBlock,
  MemoryFigures,
  Sample,
  Site,
  TraceEvent,
  Usage,
} from '../../sandboxes/allocator/types.ts';
import type { FinalStatus, Limits, ScriptError } from '../../sandboxes/types.ts';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export type FileContents = string | { base64: string };

export interface ScriptRequest {
  /** `lua5.4` (or `lua`), `tcl8.6` (or `tcl`), or `lua5.3`. */
  language: string;
  /** Text, or a file's bytes in whatever encoding it was saved. Give this or `main`. */
  source?: string | Uint8Array;
  /** The path in `files` that is the script. */
  main?: string;
  /** The file name in errors, dumps and traces. */
  name?: string;
  /** Anything that `JSON.stringify` takes. */
  input?: unknown;
  /** In place of `input`: JSON text, in which 64-bit integers stay exact. */
  inputJson?: string;
  stdin?: string | Uint8Array;
  args?: string[];
  /** Name to source, for Lua's `require` and Tcl's `source`. */
  modules?: Record<string, string>;
  /** Path to contents, in the working folder `/job`. */
  files?: Record<string, FileContents | Uint8Array>;
  env?: Record<string, string>;
  /** Glob patterns. The written files that match come back in `files`. */
  returnFiles?: string[];
  seed?: number;
  limits?: {
    /** Bytes, or a size such as "4MiB". */
    memoryBytes?: number | string;
    timeMs?: number;
    steps?: number | null;
    outputBytes?: number | string;
  };
  debug?: Partial<DebugOptions>;
}

export interface Dump {
  currentBytes: number;
  currentPackets: number;
  /** What is left of the interpreter's start-up. */
  baseline: Usage;
  /** All the rest, largest first. */
  sites: Site[];
  /** The largest `debug.dumpBlocks` of the blocks. */
  blocks: Block[];
  truncated: boolean;
}

export interface Trace {
  events: TraceEvent[];
  dropped: number;
}

export interface Leaks {
  unfreed: LeakedBlock[];
  allocations: number;
  largestBytes: number;
  totalBytes: number;
  unfreedBytes: number;
  truncated: boolean;
}

/** A job that has ended, as `POST /v1/jobs` answers it. */
export interface Job {
  language: string;
  name: string;
  status: FinalStatus;
  result: Json;
  stdout: string;
  stderr: string;
  /** The exact bytes, present if the stream is not UTF-8. */
  stdoutBase64?: string;
  stderrBase64?: string;
  /** With `returnFiles`: the written files that match, as text if they are UTF-8. */
  files?: Record<string, FileContents>;
  exitCode: number | null;
  warnings: string[];
  error: ScriptError | null;
  memory: MemoryFigures;
  usage: { queueMs: number; runMs: number; steps: number };
  limits: Limits;
  debug: DebugOptions;
  seed: number;
}

/** A job with its reports. They are decoded when they are asked for, and are null if the job has none. */
export interface ScriptResult extends Job {
  /** `result` as JSON text, in which 64-bit integers are exact. */
  resultJson: string;
  dump(): Dump | null;
  trace(): Trace | null;
  leaks(): Leaks | null;
  timeline(): Sample[] | null;
}

export interface RunOptions {
  /** Aborting it ends the script as `cancelled`. */
  signal?: AbortSignal;
}

export interface RunnerOptions {
  /** How many scripts run at once: 1. The others wait, in order. */
  workers?: number;
  /** The languages to load: all. */
  languages?: readonly string[];
}

export interface Runner {
  /** Whatever the script does is a result. This rejects, with a `Problem`, only if the script cannot be run. */
  run(request: ScriptRequest, options?: RunOptions): Promise<ScriptResult>;
  /** Cancels the scripts that have not ended, and ends the workers. */
  close(): Promise<void>;
}
