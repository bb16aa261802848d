// The job object: built from a job's facts and its result, and written out as JSON.
import { listJson, msJson, stringJson } from '../../sandboxes/allocator/reports/json-text.ts';
import { DEFAULT_DEBUG, type DebugOptions, type MemoryFigures } from '../../sandboxes/allocator/types.ts';
import type { FinalStatus, Limits, ScriptError } from '../../sandboxes/types.ts';
import type { Result } from '../../workers/protocol.ts';
import type { Tenant } from '../tenants/types.ts';
import { isoTime } from '../time.ts';
import { buildId } from '../version.ts';
import type { Job, JobRequest, JobStatus } from './types.ts';

/** What is known of a job besides its result. */
export interface JobFacts {
  readonly id: string;
  readonly tenant: string;
  readonly request: JobRequest;
  readonly createdMs: number;
  /** The options in force, live changes included. A change replaces the object, which jobs may share. */
  debug: Readonly<DebugOptions>;
  /** The request's, unless the budget has since been lowered below them. */
  limits: Limits;
  startedMs: number | null;
  /** How often it has been started. */
  attempts: number;
}

export interface JobDetails {
  name: string;
  exitCode: number | null;
  warnings: string[];
  error: ScriptError | null;
  memory: MemoryFigures;
  usage: { queueMs: number; runMs: number; steps: number };
  limits: Limits;
  debug: DebugOptions;
  seed: number;
  attempts: number;
  /** Of the interpreters that ran it. Null if it has not started; absent from what older releases stored. */
  build?: string | null;
  createdAt: string;
  finishedAt: string | null;
}

/** A result, or as much of one as a job that has not ended has. */
export interface Standing extends Omit<Result, 'status'> {
  status: JobStatus;
}

const NO_OUTPUT_JSON = '{"result":null,"stdout":"","stderr":""}';

const OTHER_BUILD_WARNING =
  'the job that this one replays was run by another build of the interpreters, so its allocations may differ';

export const QUEUED: Readonly<Standing> = {
  status: 'queued',
  outputJson: NO_OUTPUT_JSON,
  exitCode: null,
  warnings: [],
  error: null,
  memory: {
    totalMallocs: 0,
    totalFrees: 0,
    currentPackets: 0,
    currentBytes: 0,
    maximumPackets: 0,
    maximumBytes: 0,
    refusals: 0,
    baselineBytes: 0,
    footprintBytes: 0,
  },
  runMs: 0,
  steps: 0,
  reports: new Uint8Array(0),
};

export function hasEnded(status: JobStatus): status is FinalStatus {
  return status !== 'queued' && status !== 'running';
}

export function newFacts(id: string, tenant: Tenant, request: JobRequest): JobFacts {
  const isPlain = Object.keys(tenant.debug).length + Object.keys(request.debug).length === 0;
  const debug = isPlain ? DEFAULT_DEBUG : { ...DEFAULT_DEBUG, ...tenant.debug, ...request.debug };
  const { limits } = request;
  return { id, tenant: tenant.id, request, createdMs: Date.now(), debug, limits, startedMs: null, attempts: 0 };
}

/** The facts of a stored job that is to be queued again. */
export function restoreFacts(job: Job, request: JobRequest): JobFacts {
  const { id, tenant } = job;
  const { createdAt, debug, attempts } = detailsOf(job);
  const { limits } = request;
  return { id, tenant, request, createdMs: Date.parse(createdAt), debug, limits, startedMs: null, attempts };
}

/** The result of a job that the service ended itself, with no word from a sandbox. */
export function resultWithoutScript(status: FinalStatus, file: string, message: string): Result {
  return { ...QUEUED, status, error: { message, file, line: 0, traceback: '' } };
}

export function queueMsOf({ createdMs, startedMs }: JobFacts): number {
  return Math.max(0, (startedMs ?? Date.now()) - createdMs);
}

export function describeJob(facts: JobFacts, standing: Standing): Job {
  const { request, limits } = facts;
  const { status } = standing;
  const build = facts.startedMs === null ? null : buildId();
  let { warnings } = standing;
  if (limits.memoryBytes < request.limits.memoryBytes) warnings = [loweredWarning(facts), ...warnings];
  if (build !== null && request.originalBuild !== undefined && request.originalBuild !== build) {
    warnings = [OTHER_BUILD_WARNING, ...warnings];
  }
  const details: JobDetails = {
    name: request.name,
    exitCode: standing.exitCode,
    warnings,
    error: standing.error,
    memory: standing.memory,
    usage: { queueMs: queueMsOf(facts), runMs: Math.round(standing.runMs * 1000) / 1000, steps: standing.steps },
    limits,
    debug: facts.debug,
    seed: request.seed,
    attempts: facts.attempts,
    build,
    createdAt: isoTime(facts.createdMs),
    finishedAt: hasEnded(status) ? isoTime() : null,
  };
  return {
    id: facts.id,
    tenant: facts.tenant,
    language: request.language,
    status,
    detailsJson: detailsJson(details),
    outputJson: standing.outputJson,
  };
}

/** Most jobs have the limits of the one before. */
let last: { limits: Limits; json: string } | null = null;

function limitsJson({ memoryBytes, timeMs, steps, outputBytes }: Limits): string {
  const known = last?.limits;
  const isKnown =
    known?.memoryBytes === memoryBytes &&
    known.timeMs === timeMs &&
    known.steps === steps &&
    known.outputBytes === outputBytes;
  if (last === null || !isKnown) {
    const limits = { memoryBytes, timeMs, steps, outputBytes };
    last = { limits, json: JSON.stringify(limits) };
  }
  return last.json;
}

const DEFAULT_DEBUG_JSON = JSON.stringify(DEFAULT_DEBUG);

export function detailsJson(details: JobDetails): string {
  const { name, exitCode, warnings, error, memory, usage, limits, debug, seed, attempts, createdAt, finishedAt } =
    details;
  return (
    `{"name":${stringJson(name)},"exitCode":${exitCode},"warnings":${listJson(warnings)}` +
    `,"error":${error && JSON.stringify(error)}` +
    `,"memory":{"totalMallocs":${memory.totalMallocs},"totalFrees":${memory.totalFrees}` +
    `,"currentPackets":${memory.currentPackets},"currentBytes":${memory.currentBytes}` +
    `,"maximumPackets":${memory.maximumPackets},"maximumBytes":${memory.maximumBytes}` +
    `,"refusals":${memory.refusals},"baselineBytes":${memory.baselineBytes},"footprintBytes":${memory.footprintBytes}` +
    `},"usage":{"queueMs":${usage.queueMs},"runMs":${msJson(usage.runMs)},"steps":${usage.steps}` +
    `},"limits":${limitsJson(limits)},"debug":${debug === DEFAULT_DEBUG ? DEFAULT_DEBUG_JSON : JSON.stringify(debug)}` +
    `,"seed":${seed},"attempts":${attempts},"build":${details.build && `"${details.build}"`},"createdAt":"${createdAt}","finishedAt":${finishedAt && `"${finishedAt}"`}}`
  );
}

function loweredWarning({ request, limits }: JobFacts): string {
  const change = `from ${request.limits.memoryBytes} to ${limits.memoryBytes}`;
  return `limits.memoryBytes was lowered ${change}, because the budget was lowered while the job was queued`;
}

export function detailsOf(job: Job): JobDetails {
  return JSON.parse(job.detailsJson);
}

const OMITTED_OUTPUT_JSON = `${NO_OUTPUT_JSON.slice(0, -1)},"outputOmitted":true}`;

/** A job is put together as text: parsing a result would round its 64-bit integers. No id or name needs escaping. */
export function jobJsonParts({ id, tenant, language, status, outputJson, detailsJson }: Job): [string, string, string] {
  return [
    `{"id":"${id}","tenant":"${tenant}","language":"${language}","status":"${status}",`,
    (outputJson ?? OMITTED_OUTPUT_JSON).slice(1, -1),
    `,${detailsJson.slice(1)}`,
  ];
}

export function jobJson(job: Job): string {
  const [head, output, details] = jobJsonParts(job);
  return head + output + details;
}
