// Describes a job, from what is known of it and from its result.
import { DEFAULT_DEBUG, type DebugOptions, type MemoryFigures } from '../../sandboxes/allocator/types.ts';
import type { FinalStatus, Limits, Start } from '../../sandboxes/types.ts';
import type { Result } from '../../workers/protocol.ts';
import type { EndReason } from '../model/interpreter.ts';
import {
  detailsJson,
  detailsOf,
  hasEnded,
  type JobDetails,
  type JobStatus,
  type JobText,
  NO_OUTPUT_JSON,
} from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import { type EncodedRequest, encodeRequest } from '../model/stored-request.ts';
import type { Tenant } from '../model/tenant.ts';
import { isoTime } from '../support/time.ts';
import { buildId } from '../support/version.ts';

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
  /** `encodedOf` fills it in. */
  encoded: EncodedRequest | null;
  /** For a job of a kept interpreter: the image that it starts from. */
  start?: Start;
  /** The figures of that image, from which the job's go on. */
  carried?: MemoryFigures;
  /** Where it stands among its interpreter's jobs. */
  lineage?: Pick<JobDetails, 'sourceFile' | 'previousJob' | 'setupJob'>;
}

/** A result, or as much of one as a job that has not ended has. */
export interface Standing extends Omit<Result, 'status'> {
  status: JobStatus;
}

const OTHER_BUILD_WARNING =
  'the job that this one replays was run by another build of the interpreters, so its allocations may differ';

export const QUEUED: Readonly<Standing> = {
  status: 'queued',
  output: NO_OUTPUT_JSON,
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
    maximumAtMalloc: 0,
  },
  runMs: 0,
  steps: 0,
  reports: new Uint8Array(0),
};

export function newFacts(id: string, tenant: Tenant, request: JobRequest): JobFacts {
  const isPlain = Object.keys(tenant.debug).length + Object.keys(request.debug).length === 0;
  const debug = isPlain ? DEFAULT_DEBUG : { ...DEFAULT_DEBUG, ...tenant.debug, ...request.debug };
  const { limits } = request;
  return {
    id,
    tenant: tenant.id,
    request,
    createdMs: Date.now(),
    debug,
    limits,
    startedMs: null,
    attempts: 0,
    encoded: null,
  };
}

/** The facts of a stored job that is to be queued again. */
export function restoreFacts(job: JobText, request: JobRequest): JobFacts {
  const { id, tenant } = job;
  const { createdAt, debug, attempts } = detailsOf(job);
  const { limits } = request;
  return {
    id,
    tenant,
    request,
    createdMs: Date.parse(createdAt),
    debug: { ...DEFAULT_DEBUG, ...debug },
    limits,
    startedMs: null,
    attempts,
    encoded: null,
  };
}

/** A small job's request is encoded once, for its bundle and for its record. */
export function encodedOf(facts: JobFacts): EncodedRequest {
  facts.encoded ??= encodeRequest(facts.request);
  return facts.encoded;
}

/** A lease is less than the job's limit only if a whole budget is now smaller than that. */
export function fitLimit(facts: JobFacts, leaseBytes: number): void {
  if (leaseBytes < facts.limits.memoryBytes) facts.limits = { ...facts.limits, memoryBytes: leaseBytes };
}

/** The result of a job that the service ended itself, with no word from a sandbox. */
export function resultWithoutScript(status: FinalStatus, file: string, message: string): Result {
  return { ...QUEUED, status, error: { message, file, line: 0, traceback: '' } };
}

export function cancelledResult({ request }: JobFacts): Result {
  return resultWithoutScript('cancelled', request.name, 'The job was cancelled before it started.');
}

export function interruptedResult({ request, attempts }: JobFacts): Result {
  const message = `The job was interrupted ${attempts} times, and is not run again.`;
  return resultWithoutScript('internal_error', request.name, message);
}

export function scriptGoneResult({ request }: JobFacts): Result {
  return resultWithoutScript('internal_error', request.name, `The stored script ${request.script} is gone.`);
}

/** For a job whose interpreter ended first. */
export function orphanedResult({ request }: JobFacts, reason: EndReason): Result {
  const fate = { deleted: 'was deleted', expired: 'expired', lost: 'was lost when its node stopped' }[reason];
  const message = `The interpreter ${request.interpreter} ${fate}, and the job cannot run without it.`;
  return resultWithoutScript(reason === 'lost' ? 'internal_error' : 'cancelled', request.name, message);
}

/** What a job adds to the sums over its tenant. In a kept interpreter, it may hold less than nothing. */
export function ownFigures({ carried }: JobFacts, memory: MemoryFigures): MemoryFigures {
  if (carried === undefined) return memory;
  // It has not begun.
  if (memory.totalMallocs < carried.totalMallocs) return QUEUED.memory;
  return {
    ...memory,
    totalMallocs: memory.totalMallocs - carried.totalMallocs,
    currentPackets: memory.currentPackets - carried.currentPackets,
    currentBytes: memory.currentBytes - carried.currentBytes,
    refusals: memory.refusals - carried.refusals,
  };
}

/** The same at its end. Blocks that come back when it is undone count as new, so that the count of frees never falls. */
export function finalFigures(facts: JobFacts, { memory, image }: Result): MemoryFigures {
  const own = ownFigures(facts, memory);
  if (image !== undefined || own.currentPackets >= 0) return own;
  return { ...own, totalMallocs: own.totalMallocs - own.currentPackets };
}

export function queueMsOf({ createdMs, startedMs }: JobFacts): number {
  return Math.max(0, (startedMs ?? Date.now()) - createdMs);
}

export function describeJob(facts: JobFacts, standing: Standing): JobText {
  const { request, limits } = facts;
  const { status } = standing;
  const build = facts.startedMs === null ? null : buildId();
  let { warnings } = standing;
  if (request.warnings !== undefined) warnings = [...request.warnings, ...warnings];
  if (request.warningOnError !== undefined && (status === 'error' || status === 'syntax_error')) {
    warnings = [request.warningOnError, ...warnings];
  }
  if (limits.memoryBytes < request.limits.memoryBytes) warnings = [loweredWarning(facts), ...warnings];
  if (build !== null && request.originalBuild !== undefined && request.originalBuild !== build) {
    warnings = [OTHER_BUILD_WARNING, ...warnings];
  }
  const details: JobDetails = {
    name: request.name,
    script: request.script,
    interpreter: request.interpreter,
    sourceFile: facts.lineage?.sourceFile,
    previousJob: facts.lineage?.previousJob,
    setupJob: facts.lineage?.setupJob,
    exitCode: standing.exitCode,
    warnings,
    error: standing.error,
    memory: standing.memory,
    usage: {
      queueMs: queueMsOf(facts),
      runMs: Math.round(standing.runMs * 1000) / 1000,
      steps: standing.steps,
      pausedMs: Math.round(standing.pausedMs ?? 0),
    },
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
    output: standing.output,
  };
}

function loweredWarning({ request, limits }: JobFacts): string {
  const change = `from ${request.limits.memoryBytes} to ${limits.memoryBytes}`;
  return `limits.memoryBytes was lowered ${change}, because the budget, or what this machine can give the language, had become smaller when the job started`;
}
