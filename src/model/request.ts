// A request for a job. Its fields are listed here and nowhere else in `src`: the types, the library's types, the stored
// form and OpenAPI follow from this schema. Defaults are filled in later, because many depend on the tenant.
import { z } from 'zod';
import type { Limits } from '../../sandboxes/types.ts';
import { type Contents, compactContentsOf } from '../../workers/contents.ts';
import { type CallRecord, functionNames } from './calls.ts';
import { debug } from './debug.ts';
import { fileName, scriptName } from './fields.ts';
import { base64, checkTree, env, filePath, files, pairsOf, plainPath, returnFiles } from './files.ts';
import type { JsonBody } from './json-scanner.ts';
import { limits } from './limits.ts';
import { Problem, quote } from './problem.ts';
import { validate } from './validate.ts';

const MAX_RUNS = 1000;
const MAX_ARGS = 10_000;
const MAX_MODULES = 1000;

export const language = z.string().describe('An id or alias from `GET /v1/languages`, in any letter case.');
export const name = fileName.describe('The file name in errors, dumps and traces: `main.lua` or `main.tcl`.');
export const main = filePath.describe('The path in `files` that is the script, in place of `source`.');
export const script = scriptName.describe('A stored script: `title` for its latest version, or `title@3`.');
export const interpreterId = z
  .string()
  .describe("A kept interpreter to run in. With no source, the job runs the interpreter's stored script.");
export const RETURN_DESCRIPTION =
  'Glob patterns. The written files that match come back in `files`, and count as output.';
export const FUNCTIONS_DESCRIPTION =
  "The caller's functions that the script may call: `host.NAME(…)` in Lua, and `host NAME …` in Tcl.";

const run = z
  .strictObject({
    // The scanner has put the index of the input's text here.
    input: z.unknown().describe('Any JSON value, at most 128 levels deep. 64-bit integers stay exact.'),
    stdin: z.string(),
    stdinBase64: base64.describe('Standard input as bytes, in place of `stdin`.'),
    args: z.array(z.string()).max(MAX_ARGS),
    seed: z.int().describe('Seeds the random generator. Random if left out, and reported with the job.'),
  })
  .partial();

const jobFields = {
  language: language.optional(),
  script: script.optional(),
  interpreter: interpreterId.optional(),
  source: z.string().optional().describe('The script. Give this, `sourceBase64`, `main` or `script`.'),
  sourceBase64: base64.optional().describe("The script file's bytes, in whatever encoding it was saved."),
  main: main.optional(),
  name: name.optional(),
  ...run.shape,
  modules: pairsOf(fileName, z.string(), MAX_MODULES)
    .optional()
    .describe("Name to source, for Lua's `require` and Tcl's `source`. At most 1,000."),
  files: files.optional().describe('Path to contents: at most 5,000 files, in the working folder `/job`.'),
  env: env.optional().describe('Name to value, for `os.getenv` and `$env`. At most 1,000.'),
  returnFiles: returnFiles.optional().describe(RETURN_DESCRIPTION),
  functions: functionNames.optional().describe(FUNCTIONS_DESCRIPTION),
  limits: limits.optional(),
  debug: debug.optional(),
};

export const jobBody = z.strictObject(jobFields).meta({ id: 'JobRequest' });
type JobBody = z.infer<typeof jobBody>;
type RunBody = z.infer<typeof run>;

export const batchBody = z
  .strictObject({
    ...jobFields,
    runs: z.array(run).min(1).max(MAX_RUNS).describe('One job for each. What a run leaves out comes from the request.'),
  })
  .meta({ id: 'BatchRequest' });

export const replayBody = z.strictObject({ limits, debug }).partial().meta({ id: 'ReplayRequest' });

/** The fields that are kept in another form than they are sent in, or that always have a value in the end. */
interface Completed {
  /** A language's id, not an alias. */
  language: string;
  name: string;
  /** Empty with `main`. */
  source: string | Uint8Array;
  inputJson: string | null;
  stdin?: Contents;
  seed: number;
  limits: Limits;
  /** Only what the caller set. It lies over the tenant's options, which lie over the defaults. */
  debug: z.infer<typeof debug>;
  /** For a replay: the build that ran the original, or null if that is not known. */
  originalBuild?: string | null;
  /** For a replay: the original's calls that were answered, in order. */
  answers?: CallRecord[];
  /** About how it was sent. Each of its jobs has them. */
  warnings?: string[];
  /** Only a job whose script fails has this one. */
  warningOnError?: string;
  /** The job is this setup. It compiles the script without running it, and leaves an image. */
  setup?: { source: string; clockMs: number };
  /** The version of a stored script that it runs, as callers name it. */
  script?: string;
  /** Names that version for ever. With `setup`, the job's image is cached as that version's. */
  scriptKey?: string;
  /** The most that the version's setup held. It may have to run again on this job's lease. */
  setupPeakBytes?: number;
  /** In a kept interpreter: it has no source of its own. */
  runsStored?: true;
  /** The service's own job, which takes a report of an idle interpreter and is then deleted. */
  onlyLooks?: true;
  /** In a kept interpreter: it was given no seed, so random numbers go on from the last job's. */
  keepsRandom?: boolean;
}

/** A request that has been checked and completed: all that is needed to run it again. All but `source` is JSON. */
export type JobRequest = Completed & Omit<JobBody, keyof Completed | 'input' | 'sourceBase64' | 'stdinBase64'>;

/** Where one job of a batch differs from the batch's request. */
export type Variation = Partial<Pick<JobRequest, (keyof RunBody & keyof JobRequest) | 'inputJson'>>;

/** A request that is valid in itself. What it leaves out depends on its language or its script, and its tenant. */
export type CheckedRequest = Pick<JobBody, 'limits'> & Pick<JobRequest, 'source'> & Partial<Omit<JobRequest, 'limits'>>;

/** A setup sees its functions, and cannot call them. */
export function mayCall({ functions, setup }: JobRequest): boolean {
  return functions !== undefined && functions.length > 0 && setup === undefined;
}

const invalid = (detail: string): Problem => new Problem('invalid_request', detail);

/** `input` is an index into `inputs`, where the scanner has put its text. */
function checkRun<Run extends RunBody>({ input, stdinBase64, ...rest }: Run, inputs: string[]) {
  const run: Omit<typeof rest, 'stdin'> & Variation = rest;
  if (typeof input === 'number') run.inputJson = inputs[input];
  if (stdinBase64 === undefined) return run;
  if (run.stdin !== undefined) throw invalid('Give stdin or stdinBase64, not both.');
  run.stdin = { base64: stdinBase64 };
  return run;
}

const SOURCES = ['source', 'sourceBase64', 'main'] as const;
const OF_A_STORED_SCRIPT = [...SOURCES, 'name', 'modules', 'files'] as const;
const OF_AN_INTERPRETER = ['script', 'main', 'modules', 'files'] as const;

const hasSource = (body: JobBody): boolean => SOURCES.some((name) => body[name] !== undefined);

/** A request says in one way what it runs. */
function checkSource(body: JobBody): void {
  if (body.interpreter !== undefined) {
    const extra = OF_AN_INTERPRETER.find((name) => body[name] !== undefined);
    if (extra !== undefined) {
      throw invalid(
        `Give interpreter or ${extra}, not both: an interpreter gets its script, modules and files when it is made.`,
      );
    }
    if (!hasSource(body)) return;
  } else if (body.script !== undefined) {
    const extra = OF_A_STORED_SCRIPT.find((name) => body[name] !== undefined);
    if (extra === undefined) return;
    throw invalid(`Give script or ${extra}, not both: a stored script has its own source, name, modules and files.`);
  } else if (body.language === undefined) {
    throw invalid('language is required.');
  }
  const given = SOURCES.filter((name) => body[name] !== undefined);
  if (given.length === 0) throw invalid('source or sourceBase64 is required, or main with files.');
  if (given.length > 1) throw invalid(`Give ${given[0]} or ${given[1]}, not both.`);
}

const withoutSourceBase64 = ({ sourceBase64: _, ...rest }: JobBody): JobBody => rest;

export function checkFields(body: JobBody, { inputs, warnings }: JsonBody): CheckedRequest {
  const { sourceBase64 } = body;
  const fields = checkRun(sourceBase64 === undefined ? body : withoutSourceBase64(body), inputs);
  checkSource(body);
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  const source = sourceBase64 === undefined ? (body.source ?? '') : new Uint8Array(Buffer.from(sourceBase64, 'base64'));
  const request: CheckedRequest = Object.assign(fields, { source });
  if (warnings !== undefined) request.warnings = warnings;
  if (body.interpreter !== undefined && !hasSource(body)) request.runsStored = true;
  if (body.files !== undefined) request.files = checkTree(body.files);
  if (body.main === undefined) return request;

  const main = plainPath(body.main);
  if (!request.files?.some(([path]) => path === main)) throw invalid(`main ${quote(body.main)} is not one of files.`);
  if (body.name !== undefined && plainPath(body.name) !== main) throw invalid('Give name or main, not both.');
  return { ...request, main, name: main };
}

/** The one body that comes thousands of times a second. */
const compiledJobBody = z.compile(jobBody);

export function checkRequest(json: JsonBody): CheckedRequest {
  return checkFields(validate(compiledJobBody, json.value, 'body'), json);
}

export function checkBatch(json: JsonBody): { request: CheckedRequest; runs: Variation[] } {
  const { runs, ...fields } = validate(batchBody, json.value, 'body');
  return { request: checkFields(fields, json), runs: runs.map((run) => checkRun(run, json.inputs)) };
}

/** A body for `POST /v1/jobs` that asks for the same job; of a setup job, one for `PUT /v1/scripts/{id}`. */
export function jobRequestJson(stored: JobRequest): string {
  const { inputJson, originalBuild: _, warnings: __, warningOnError: ___, ...request } = stored;
  const { source, stdin = '', args = [], modules = [], files, env, main, setup } = request;
  const script = source instanceof Uint8Array ? compactContentsOf(source) : source;
  const text = JSON.stringify({
    // In one order, whichever fields were given and whichever filled in.
    ...Object.fromEntries(Object.entries(request).sort(([one], [other]) => (one < other ? -1 : 1))),
    ...(typeof script === 'string' ? { source: script } : { source: undefined, sourceBase64: script.base64 }),
    ...(main !== undefined && { source: undefined, name: undefined }),
    ...(typeof stdin === 'string' ? { stdin } : { stdin: undefined, stdinBase64: stdin.base64 }),
    args,
    modules: Object.fromEntries(modules),
    files: files && Object.fromEntries(files),
    env: env && Object.fromEntries(env),
    answers: undefined,
    scriptKey: undefined,
    setupPeakBytes: undefined,
    runsStored: undefined,
    onlyLooks: undefined,
    keepsRandom: undefined,
    ...(setup !== undefined && { setup: setup.source, stdin: undefined, args: undefined }),
    ...(setup === undefined &&
      request.script !== undefined && { source: undefined, name: undefined, modules: undefined }),
    ...(request.interpreter !== undefined && { script: undefined, [setup ? 'interpreter' : 'modules']: undefined }),
  });
  return inputJson === null ? text : `${text.slice(0, -1)},"input":${inputJson}}`;
}
