// What goes into a sandbox and what comes out.
import type { DebugOptions, LiveOptions, MemoryFigures, ReportPart } from './allocator/types.ts';

export const FINAL_STATUSES = [
  'ok',
  'error',
  'syntax_error',
  'memory_limit',
  'time_limit',
  'step_limit',
  'output_limit',
  'heap_corruption',
  'breakpoint',
  'cancelled',
  'internal_error',
] as const;

export type FinalStatus = (typeof FINAL_STATUSES)[number];

/** How deeply arrays and objects may nest in `input`. */
export const MAX_INPUT_DEPTH = 128;

export interface Limits {
  memoryBytes: number;
  timeMs: number;
  steps: number | null;
  outputBytes: number;
  /** For the answers to all of its calls together. Only a job that has `functions` needs it. */
  waitMs?: number;
}

export interface Script {
  /** The file name in errors, dumps and traces. */
  name: string;
  /** Text, or a file's bytes in whatever encoding it was saved: the sandbox decodes them. */
  source: string | Uint8Array;
  /** Name and source of each module. */
  modules: [name: string, source: string][];
  /** By their paths from the working folder. None leaves it, and no name is both a file's and a folder's. */
  files: [path: string, contents: string | Uint8Array][];
  /** No name is empty or has a `=`, and nothing has a zero byte. */
  env: [name: string, value: string][];
  /** Glob patterns, for `Outcome.files`. */
  returnFiles: string[];
  /** Valid JSON, as the caller wrote it, so that 64-bit integers stay exact. */
  inputJson: string | null;
  stdin: string | Uint8Array;
  args: string[];
  /** The names of the caller's functions that the script may call. */
  functions: string[];
  /** A safe integer. */
  seed: number;
  limits: Limits;
  debug: DebugOptions;
}

export interface ScriptError {
  message: string;
  file: string;
  line: number;
  traceback: string;
}

/** JSON text, `null` for no result, which parsing would rob of its 64-bit integers; or a string's own bytes. */
export type ScriptResult = { json: Buffer } | { text: Buffer };

export type StreamName = 'stdout' | 'stderr';

/** What a script has written. */
export interface Streams<Bytes = Buffer> {
  stdout: Bytes;
  stderr: Bytes;
  /**
   * The streams take turns, stdout first, and this has the length of each turn as an unsigned LEB128 number. After them
   * comes the rest of the stream whose turn it is, and then the rest of the other. No turn ends inside a character.
   */
  order: Bytes;
}

export interface Outcome extends Streams {
  status: FinalStatus;
  result: ScriptResult;
  /** Present with `returnFiles`: the written files that match. Each may share its buffer. */
  files?: [path: string, contents: Uint8Array][];
  exitCode: number | null;
  warnings: string[];
  error: ScriptError | null;
  memory: MemoryFigures;
  runMs: number;
  steps: number;
  /** Dump, timeline, trace and leaks in one versioned format, which `openReports` reads. It may share its buffer. */
  reports: Uint8Array;
  /** Present if the job was to leave one, and returned or raised an error; for a setup, only if all went well. */
  image?: Image;
}

/**
 * An interpreter between jobs, for any sandbox of the same language in this process. Nothing ever changes it. A clone
 * copies the interpreter's memory unless that is large, and shares the request's files. It does not outlive a build, so never store one.
 */
export interface Image {
  /** About what it takes of the host's memory, the request's files included. */
  readonly sizeBytes: number;
  /** The `baselineBytes` of a job that starts from it. */
  readonly liveBytes: number;
  /** How many jobs since the setup have left their effects in it. */
  readonly jobs: number;
  /** The sandbox's own. */
  readonly state: object;
}

/** What errors and dumps call the source of a job of that name, if it starts from the image. */
export const sourceFileOf = (name: string, { jobs }: Pick<Image, 'jobs'>): string => `${name}#${jobs + 1}`;

export interface Setup {
  /** It may be empty. Its file is `setup` with the script's extension; if that name is taken, `main.lua#setup`. */
  source: string | Uint8Array;
  /** The time that it sees, since 1970. That moves only as it sleeps, and by a microsecond at each look. */
  clockMs: number;
}

/**
 * How a job starts from an image. The image has the `modules` and `files`, so the job's own are ignored, and its `env`
 * adds to the image's. What a script switched on with `memory` stays on.
 *
 * If the language cannot be kept, or a setup's image has other `guardBytes` than the job, the setup is first run again,
 * silently, within the job's memory and time. An image that a later job has left keeps its `guardBytes`.
 */
export interface Start {
  image: Image;
  /**
   * `stored` runs the script that was prepared, and ignores the job's `name` and `source`. `source` runs the job's own,
   * whose file is its name and its place among the jobs since the setup, such as `main.lua#3`.
   */
  runs: 'stored' | 'source';
  /**
   * For a kept interpreter, in a language that `canKeep`. The interpreter is not closed, unless for `leaks` once the
   * image is taken. Counters and maximums carry over, and dumps show all that was allocated since the setup. So the
   * `memory` and `reports` of the outcome that brought an image describe that image while it is idle.
   */
  leavesImage: boolean;
  /** Random numbers go on from where the last job left them, and `seed` is ignored. */
  keepsRandom?: boolean;
}

/** A running job, paused at a point where its heap is whole. Valid only during `Supervisor.checkIn` and `call`. */
export interface LiveJob {
  /** `soFar` leaves out a character that is not whole yet, so each answer begins with the last. */
  readonly output: { soFar(): Streams };
  figures(): MemoryFigures;
  steps(): number;
  /** The job ends as `cancelled` when `checkIn` returns. */
  cancel(): void;
  /** It will end when `checkIn` returns. */
  readonly isStopping: boolean;
  /** The job was held for this long, which its clock is not to count. */
  skipTime(ms: number): void;
  configure(options: Partial<LiveOptions>): void;
  /** Checks every guard. If one has failed, the job ends as `heap_corruption` when `checkIn` returns. */
  validate(): { valid: boolean; packets: number };
  /** One part of the reports as it stands now, for `openReports`. It may share its buffer. */
  report(part: ReportPart): Uint8Array;
}

export const MAX_HOST_CALLS = 10_000;

/** The script calls one of its caller's functions. */
export interface HostCall {
  /** Counts from 1. */
  id: number;
  name: string;
  /** An array. As in a result, its strings may hold bytes that are not UTF-8. */
  argsJson: Buffer;
}

export type HostAnswer =
  /** Valid JSON, nested no deeper than `input` may be. */
  | { resultJson: Uint8Array }
  /** The script can catch it. */
  | { error: string };

/** Ends a job that is to have no answer. */
export interface NoAnswer {
  status: FinalStatus;
  message: string;
}

/** Whoever runs a job on this thread: the job's only link to the outside while it runs. */
export interface Supervisor {
  /** Called about once a millisecond, whatever the script does. A shorter job may never call it. */
  checkIn(job: LiveJob): void;
  /** Blocks for at most `ms`, and returns early when there is a reason to check in. */
  sleep(ms: number): void;
  /**
   * Blocks until the call is answered, and does meanwhile what `checkIn` does. Null once the job `isStopping`. It is
   * absent where nobody can answer.
   */
  call?(call: HostCall, job: LiveJob): HostAnswer | NoAnswer | null;
  /**
   * Called often during a walk of the job's heap, which may outlast the job's time, to show that the thread has not hung.
   * It may block while the job gives way, and answers for how many milliseconds; or null to end the walk.
   */
  keepAlive?(): number | null;
}

/** One booted interpreter. It runs one job at a time, and no job sees anything of the last. */
export interface Sandbox {
  readonly baselineBytes: number;
  /** Whatever the script does is an outcome. This throws only if the host itself is broken. */
  run(script: Script, supervisor: Supervisor, start?: Start): Outcome;
  /**
   * Runs the setup as a job with the script's files, limits and options, compiles the script without running it, and
   * leaves an image. The same arguments give the same image. With two empty sources, it is a bare interpreter's.
   */
  prepare(script: Script, setup: Setup, supervisor: Supervisor): Outcome;
}

/** `Assets` is what the workers share, such as a compiled module; it must survive structured clone. */
export interface Language<Assets = unknown> {
  readonly id: string;
  readonly aliases: readonly string[];
  readonly version: string;
  /** The default `name` of a script. */
  readonly defaultName: string;
  /** How it differs from the stock interpreter, a sentence each. */
  readonly notes: readonly string[];
  /**
   * Only for an interpreter that keeps a job's data on the worker's JavaScript heap: the most memory that it really
   * takes for each byte that it charges.
   */
  readonly realBytesPerByte?: number;
  /** Whether a job can leave an image for the next. If not, an image from `prepare` holds only what it was made from. */
  readonly canKeep: boolean;
  /** Once for each process. If the language cannot be served, it rejects with a message that says what to do. */
  load(): Promise<Assets>;
  /** Once for each worker. */
  boot(assets: Assets): Sandbox;
}
