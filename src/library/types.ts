// What a program gives the library and gets back: the HTTP API's schemas, and what a program can do beyond JSON.
import type { z } from 'zod';
import type { Sample } from '../../sandboxes/allocator/types.ts';
import type { FinalStatus } from '../../sandboxes/types.ts';
import type { Contents } from '../../workers/contents.ts';
import type { interpreter, interpreterBody } from '../model/interpreter.ts';
import type { job, Memory } from '../model/job.ts';
import type { jobBody } from '../model/request.ts';
import type { scriptVersion } from '../model/script.ts';
import type { scriptBody } from '../model/script-request.ts';
import type { Diff } from '../reports/diff.ts';
import type { REPORTS } from '../reports/index.ts';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export type FileContents = Contents;

/**
 * What a script can call, by name. The arguments and the result are JSON values, with a `bigint` for an integer that a
 * number cannot hold. What a function throws is an error that the script can catch.
 */
export type HostFunctions = Record<string, HostFunction>;

/** As a method, so that a function may say which arguments it expects. */
type HostFunction = { call(...args: unknown[]): unknown }['call'];

export interface RequestFields
  extends Omit<
    z.input<typeof jobBody>,
    'language' | 'script' | 'interpreter' | 'source' | 'stdin' | 'files' | 'functions'
  > {
  /** An id or alias, such as `lua`. */
  language: string;
  /** Text, or a file's bytes in whatever encoding it was saved. Give this or `main`. */
  source?: string | Uint8Array;
  /** In place of `input`: JSON text, in which 64-bit integers stay exact. */
  inputJson?: string;
  stdin?: string | Uint8Array;
  /** Path to contents, in the working folder `/job`. */
  files?: Record<string, FileContents | Uint8Array>;
  /** For a stored script or an interpreter, they are the default of its jobs. */
  functions?: HostFunctions;
}

export interface ScriptRequest extends RequestFields {
  source: string | Uint8Array;
}

/** It says in one way or another what to run. */
export type RunRequest = ScriptRequest | (RequestFields & ({ main: string } | { sourceBase64: string }));

/** The body of `PUT /v1/scripts/{id}`. */
export interface StoreRequest
  extends Omit<z.input<typeof scriptBody>, 'source' | 'files' | 'functions'>,
    Pick<RequestFields, 'source' | 'files' | 'functions'> {}

/** What each job of a stored script brings. */
export type CallRequest = Omit<
  RequestFields,
  'language' | 'source' | 'sourceBase64' | 'main' | 'name' | 'modules' | 'files'
>;

/** The body of `POST /v1/interpreters`. */
export interface InterpreterRequest
  extends Omit<z.input<typeof interpreterBody>, 'script' | 'files' | 'functions' | 'idleMs'>,
    Pick<RequestFields, 'files' | 'functions'> {
  /** In place of `language`: a script of the same runner. The interpreter starts from its setup. */
  script?: StoredScript;
  /** It ends this long after its last job: a day, which is also the most. */
  idleMs?: z.input<typeof interpreterBody>['idleMs'];
}

/** A job in a kept interpreter. With no source, it runs the script that the interpreter was made from. */
export type InterpreterJobRequest = CallRequest & Pick<RequestFields, 'source' | 'sourceBase64' | 'name'>;

type ReportName = keyof typeof REPORTS;
type ReportJson<Name extends ReportName> = z.infer<(typeof REPORTS)[Name]['json']>;
type ReportMethods = { [Name in Exclude<ReportName, 'timeline'>]: () => ReportJson<Name> | null };

/** A program may make values of these types itself, so the fields that it has no use for are optional. */
type Loose<Value, Name extends keyof Value> = Omit<Value, Name> & Partial<Pick<Value, Name>>;

export type Dump = Loose<ReportJson<'dump'>, 'stacksTruncated'>;
export type Trace = Loose<ReportJson<'trace'>, 'next'>;
export type Leaks = ReportJson<'leaks'>;
export type Holders = ReportJson<'holders'>;
export type Profile = ReportJson<'profile'>;
export type { Diff };

/** A job that has ended, as `POST /v1/jobs` answers it. */
export interface Job extends Loose<z.infer<typeof job>, 'id' | 'tenant' | 'attempts' | 'createdAt' | 'finishedAt'> {
  status: FinalStatus;
  result: Json;
}

/** A job with its reports. They are decoded when they are asked for, and are null if the job has none. */
export interface ScriptResult extends Job, ReportMethods {
  /** `result` as JSON text, in which 64-bit integers are exact. */
  resultJson: string;
  timeline(): Sample[] | null;
  /** This job's dump less another's, by site. Null if either job has no dump. */
  diff(from: ScriptResult | Dump): Diff | null;
}

/** A piece of what a script has written. No character is split between two. */
export interface OutputEvent {
  stream: 'stdout' | 'stderr';
  text: string;
  /** The exact bytes, if they are not UTF-8. */
  base64?: string;
}

export interface RunOptions {
  /** Called as the script writes, in that order. If it throws, the script is cancelled and the run rejects. */
  onOutput?(output: OutputEvent): void;
  /** Aborting it ends the script as `cancelled`. */
  signal?: AbortSignal;
}

export interface RunnerOptions {
  /** How many scripts run at once: 1. The others wait, in order. */
  workers?: number;
  /** The languages to load: all. */
  languages?: readonly string[];
}

export interface StoredScript extends Readonly<Pick<z.infer<typeof scriptVersion>, 'language' | 'baselineBytes'>> {
  readonly setupJob: ScriptResult;
  /** Each job starts from the state that the setup left, and sees nothing of any other. */
  run(request?: CallRequest, options?: RunOptions): Promise<ScriptResult>;
  /** Refuses more jobs, and lets go of the script once those that it has have ended. */
  close(): Promise<void>;
}

export interface KeptInterpreter extends Readonly<Pick<z.infer<typeof interpreter>, 'id' | 'language' | 'limits'>> {
  /** Its jobs run one at a time, in order. One that is stopped leaves it as it was. */
  run(request?: InterpreterJobRequest, options?: RunOptions): Promise<ScriptResult>;
  memory(): Promise<Memory>;
  /** All that its jobs have allocated and not freed. Null if the heap could not be dumped. */
  dump(): Promise<Dump | null>;
  /** Who holds that memory. Null if the heap could not be walked. */
  holders(): Promise<Holders | null>;
  /** Cancels its jobs that have not ended, and frees its memory. */
  close(): Promise<void>;
}

export interface Runner {
  /** Whatever the script does is a result. This rejects, with a `Problem`, only if the script cannot be run. */
  run(request: RunRequest, options?: RunOptions): Promise<ScriptResult>;
  /** Runs the setup and compiles the script. It rejects with a `SetupProblem` if either fails. */
  storeScript(request: StoreRequest, options?: RunOptions): Promise<StoredScript>;
  /** Makes an interpreter whose globals, files and memory carry over from job to job. */
  createInterpreter(request: InterpreterRequest, options?: RunOptions): Promise<KeptInterpreter>;
  /** Cancels the scripts that have not ended, and ends the interpreters and the workers. */
  close(): Promise<void>;
}
