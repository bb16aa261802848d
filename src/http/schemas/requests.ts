// What callers send. Defaults are filled in later, because many depend on the tenant.
import { z } from 'zod';
import {
  MAX_DUMP_BLOCKS,
  MAX_GUARD_BYTES,
  MAX_LIMIT_BYTES,
  MIN_GUARD_BYTES,
} from '../../../sandboxes/allocator/types.ts';
import { MAX_OUTPUT_BYTES } from '../../jobs/request.ts';
import { base64, env, filePath, files, pairsOf, returnFiles } from '../../model/files.ts';
import { GIB, KIB, TIB } from '../../size.ts';
import { DAY_MS } from '../../tenants/settings.ts';
import { fileName, flagText, repeatedText, size, wholeNumberText } from './fields.ts';

export const MAX_RUNS = 1000;
const MAX_ARGS = 10_000;
const MAX_MODULES = 1000;
export const MAX_TIME_MS = 60 * 60 * 1000;
const MAX_QUEUED = 100_000;
const MAX_RETENTION_MS = 3650 * DAY_MS;

const allocationNumber = z.int().min(1).nullable();

const liveOptions = {
  trace: z.boolean().describe('Records every allocation and free, and keeps the last 100,000.'),
  traceOnAtMalloc: allocationNumber.describe('Tracing starts at this allocation.'),
  breakOnMalloc: allocationNumber.describe('The job stops at this allocation, with `breakpoint`.'),
  validate: z.boolean().describe('Checks every block at every allocation and free.'),
  checkHeap: z
    .strictObject({ start: z.int().min(0), each: z.int().min(1) })
    .nullable()
    .describe("Checks every block and the allocator's lists after `start` operations, then every `each`."),
};

const fixedOptions = {
  guardBytes: z.int().min(MIN_GUARD_BYTES).max(MAX_GUARD_BYTES).describe('The size of each guard zone.'),
  scribble: z.boolean().describe('Fills new blocks with 0xAA and freed ones with 0x55, and reports later writes.'),
  stacks: z.boolean().describe("Records the script's call stack for each block."),
  leaks: z.boolean().describe('Closes the interpreter after the script, and reports what was never freed.'),
  rawMemory: z.boolean().describe('Gives the script raw blocks.'),
  fence: z.boolean().describe('An access outside a raw block, or to a freed one, stops the job at that line.'),
  dumpBlocks: z.int().min(0).max(MAX_DUMP_BLOCKS).describe('How many of the largest blocks a dump lists: 1,000.'),
};

export const debugOptions = z.strictObject({ ...liveOptions, ...fixedOptions });

export const liveDebug = z
  .strictObject(liveOptions)
  .partial()
  .meta({ id: 'LiveDebug', description: 'The options that can change while a job runs. `null` switches one off.' });

export const FIXED_OPTION_NAMES = Object.keys(fixedOptions);

const debug = debugOptions.partial().meta({ id: 'Debug', description: 'All are off unless the tenant has them on.' });

const memoryBytes = size(0, Number.MAX_SAFE_INTEGER).describe(
  'The most the interpreter may hold, in bytes or as a size such as "4MiB". 16 MiB, up to the tenant\'s `maxJobBytes`.',
);
const TIME_DESCRIPTION = "Running time, the queue not counted. 5,000, up to the tenant's `maxTimeMs`.";

const limits = z
  .strictObject({
    memoryBytes,
    timeMs: z.int().min(1).describe(TIME_DESCRIPTION),
    steps: z.int().min(1).nullable().describe('Metering steps: a CPU limit that does not depend on load.'),
    outputBytes: size(0, MAX_OUTPUT_BYTES).describe(
      'stdout, stderr, the result and returned files together. 1 MiB, up to 16 MiB.',
    ),
  })
  .partial()
  .meta({ id: 'Limits' });

const language = z.string().describe('An id or alias from `GET /v1/languages`, in any letter case.');
const name = fileName.describe('The file name in errors, dumps and traces: `main.lua` or `main.tcl`.');
const main = filePath.describe('The path in `files` that is the script, in place of `source`.');
const RETURN_DESCRIPTION = 'Glob patterns. The written files that match come back in `files`, and count as output.';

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
  language,
  source: z.string().optional().describe('The script. Give this, `sourceBase64` or `main`.'),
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
  limits: limits.optional(),
  debug: debug.optional(),
};

export const jobBody = z.strictObject(jobFields).meta({ id: 'JobRequest' });
export type JobBody = z.infer<typeof jobBody>;
export type RunBody = z.infer<typeof run>;

export const batchBody = z
  .strictObject({
    ...jobFields,
    runs: z.array(run).min(1).max(MAX_RUNS).describe('One job for each. What a run leaves out comes from the request.'),
  })
  .meta({ id: 'BatchRequest' });

const upload = z.string().meta({ format: 'binary' });

export const formBody = z.object({
  source: upload.optional().describe('The script, unless the query has `main`.'),
  file: z.array(upload).optional().describe('Each goes into `files` under its file name, whatever its part is named.'),
});

export const replayBody = z.strictObject({ limits, debug }).partial().meta({ id: 'ReplayRequest' });

export const noFields = z.strictObject({});

export const waitQuery = z.strictObject({
  wait: flagText.optional().describe('`false` answers 202 at once. Otherwise hanging up cancels the work.'),
});

/** What the request of a raw body or a form says in the query. */
export const rawFields = {
  language: language.optional(),
  name: name.optional(),
  main: main.optional(),
  env: repeatedText.optional().describe('`NAME=VALUE`, once for each variable.'),
  returnFiles: repeatedText.optional().describe(`${RETURN_DESCRIPTION} Once for each pattern.`),
  memory: memoryBytes.optional(),
  timeMs: wholeNumberText(1, Number.MAX_SAFE_INTEGER).optional().describe(TIME_DESCRIPTION),
};

export const jobQuery = waitQuery.extend(rawFields);
export type JobQuery = z.infer<typeof jobQuery>;

export const tenantBody = z
  .strictObject({
    budgetBytes: size(1, TIB).describe('What the limits of its running jobs may add up to: 512 MiB.'),
    maxJobBytes: size(1, MAX_LIMIT_BYTES).describe(
      'The largest limit of one job: 256 MiB, and never above the budget.',
    ),
    maxTimeMs: z.int().min(1).max(MAX_TIME_MS).describe('The longest time limit of one job: 60,000.'),
    maxQueued: z.int().min(0).max(MAX_QUEUED).describe('How many jobs may wait: 1,000.'),
    maxQueuedBytes: size(4 * KIB, 4 * GIB).describe('What the requests of waiting jobs may add up to: 128 MiB.'),
    retentionMs: z.int().min(1000).max(MAX_RETENTION_MS).describe('How long a job is kept after its end: 7 days.'),
    retentionBytes: size(4 * KIB, TIB).describe('What its stored jobs may add up to before the oldest go: 1 GiB.'),
  })
  .partial()
  .meta({ id: 'TenantSettings' });
