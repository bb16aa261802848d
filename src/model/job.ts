// A job: its schema, and the text that it is kept and sent as.
import { z } from 'zod';
import { DEFAULT_DEBUG, type MemoryFigures, type MemoryInfo } from '../../sandboxes/allocator/types.ts';
import { FINAL_STATUSES, type FinalStatus } from '../../sandboxes/types.ts';
import { type Output, outputPieces } from '../../workers/output.ts';
import { call } from './calls.ts';
import { debugOptions } from './debug.ts';
import { count, sourceLine, time } from './fields.ts';
import { contents } from './files.ts';
import { compileJsonWriter } from './json-writer.ts';
import { DEFAULT_LIMITS, limitsInForce } from './limits.ts';

export const JOB_STATUSES = ['queued', 'running', ...FINAL_STATUSES] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** A job that a crash has interrupted this many times ends as `internal_error`. */
export const MAX_ATTEMPTS = 3;

export function hasEnded(status: JobStatus): status is FinalStatus {
  return status !== 'queued' && status !== 'running';
}

const memoryInfo = {
  totalMallocs: count,
  totalFrees: count,
  currentPackets: count,
  currentBytes: count,
  maximumPackets: count,
  maximumBytes: count,
};

export const memory = z
  .strictObject({
    ...memoryInfo,
    refusals: count,
    baselineBytes: count,
    footprintBytes: count,
    maximumAtMalloc: count
      .optional()
      .describe(
        'The allocation at which `maximumBytes` was reached, for `breakOnMalloc`. Absent if 0.1.0 stored the job.',
      ),
  } satisfies Record<keyof MemoryFigures, z.ZodType>)
  .meta({ id: 'Memory' });

export type Memory = z.infer<typeof memory>;

export const load = z
  .strictObject({
    ...memoryInfo,
    budgetBytes: count,
    reservedBytes: count,
    runningJobs: count,
    queuedJobs: count,
    interpreters: count.describe('How many are kept.'),
    interpreterBytes: count.describe('Their leases, which are part of `reservedBytes`.'),
  })
  .meta({ id: 'Load' });

/** All of a job but its names, its status and its output. */
const details = z.strictObject({
  name: z.string(),
  script: z.string().optional().describe('The version of a stored script that it ran, such as `title@3`.'),
  interpreter: z.string().optional().describe('The id of the kept interpreter that it runs in.'),
  sourceFile: z
    .string()
    .optional()
    .describe(
      'In an interpreter, once it has started: the name of its own source in errors and dumps, such as `main.lua#3`.',
    ),
  previousJob: z
    .string()
    .optional()
    .describe('In an interpreter, once it has started: the job that ran there before it.'),
  setupJob: z
    .string()
    .optional()
    .describe("In an interpreter, once it has started: the job whose request has the interpreter's files and setup."),
  exitCode: z.number().nullable(),
  warnings: z.array(z.string()),
  error: z.strictObject({ message: z.string(), ...sourceLine, traceback: z.string() }).nullable(),
  memory,
  usage: z.strictObject({
    queueMs: count,
    runMs: z.number(),
    steps: count,
    pausedMs: z
      .number()
      .optional()
      .describe(
        'Time for which it gave way to other jobs, or waited for answers. It is no part of `runMs`. Absent if 0.1.0 stored the job.',
      ),
  }),
  limits: limitsInForce,
  // 0.1.0 stored neither.
  debug: debugOptions.partial({ holders: true, profile: true }),
  seed: z.int(),
  attempts: count.describe('How often it was started. More than 1 after a crash of the service.'),
  build: z
    .string()
    .nullable()
    .optional()
    .describe('Names the build of the interpreters that ran it. Null until it starts; absent if 0.1.0 stored it.'),
  createdAt: time,
  finishedAt: time.nullable(),
});

export type JobDetails = z.infer<typeof details>;
export type DebugInForce = JobDetails['debug'];

export const job = z
  .strictObject({
    id: z.string(),
    tenant: z.string(),
    language: z.string(),
    status: z.enum(JOB_STATUSES),
    result: z.unknown().describe('Any JSON value. It may hold 64-bit integers.'),
    stdout: z.string(),
    stderr: z.string(),
    stdoutBase64: z.string().optional().describe('The exact bytes, if they are not UTF-8.'),
    stderrBase64: z.string().optional().describe('The exact bytes, if they are not UTF-8.'),
    files: z
      .record(z.string(), contents)
      .optional()
      .describe('With `returnFiles`: the written files that match, as text if they are UTF-8.'),
    call: call.optional().describe('The call whose answer it waits for. It counts as output.'),
    outputOmitted: z.literal(true).optional().describe('The output was left out for its size: read the job by its id.'),
    ...details.shape,
  })
  .meta({ id: 'Job' });

/** A job at one moment. Most of it is kept as JSON text, since it is only stored and sent. */
export interface JobText extends Pick<z.infer<typeof job>, 'id' | 'tenant' | 'language' | 'status'> {
  /** A `JobDetails`. */
  detailsJson: string;
  /** `result`, `stdout` and the like. Null where it was left out for its size. */
  output: Output | null;
}

export const detailsJson = compileJsonWriter(details, { limits: DEFAULT_LIMITS, debug: DEFAULT_DEBUG });

export const NO_OUTPUT_JSON = '{"result":null,"stdout":"","stderr":""}';

/** Of a job that waits for the answer to that call. */
export const outputAtCall = (callJson: string): string => `${NO_OUTPUT_JSON.slice(0, -1)},"call":${callJson}}`;

export const isAtCall = ({ status, output }: JobText): boolean => status === 'running' && output !== NO_OUTPUT_JSON;

export function detailsOf(job: JobText): JobDetails {
  return JSON.parse(job.detailsJson);
}

const OMITTED_OUTPUT_JSON = `${NO_OUTPUT_JSON.slice(0, -1)},"outputOmitted":true}`;

/** No id or name needs escaping. */
const headOf = ({ id, tenant, language, status }: JobText): string =>
  `{"id":"${id}","tenant":"${tenant}","language":"${language}","status":"${status}",`;

const tailOf = ({ detailsJson }: JobText): string => `,${detailsJson.slice(1)}`;

/** A job is put together as text: parsing a result would round its 64-bit integers. */
export function* jobJsonPieces(job: JobText): Generator<string> {
  yield headOf(job);
  yield* outputPieces(job.output ?? OMITTED_OUTPUT_JSON);
  yield tailOf(job);
}

export function jobJson(job: JobText): string {
  let json = headOf(job);
  for (const piece of outputPieces(job.output ?? OMITTED_OUTPUT_JSON)) json += piece;
  return json + tailOf(job);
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
  jobs: JobText[];
  next: string | null;
}

/** The memory and jobs of a tenant, or of the whole service. */
export type Load = z.infer<typeof load>;

/** The figures over the jobs that ran in one process. */
export interface Totals extends MemoryInfo {
  refusals: number;
}

/** What metrics are told of a job that has ended. */
export interface EndedJob {
  tenant: string;
  language: string;
  status: FinalStatus;
  queueMs: number;
  runMs: number;
  /** Its memory limit, times the time for which it held that. */
  leasedByteMs: number;
  peakBytes: number;
  /** False for one that ended in the queue. */
  ran: boolean;
}
