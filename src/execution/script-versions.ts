// From a body that stores a script to its setup job, and from that job to a version.
import { randomBytes } from 'node:crypto';
import { detailsOf, type JobText } from '../model/job.ts';
import type { JobRequest } from '../model/request.ts';
import type { DraftVersion } from '../model/script.ts';
import type { CheckedScript } from '../model/script-request.ts';
import { type EncodedRequest, encodeRequest } from '../model/stored-request.ts';
import type { Tenant } from '../model/tenant.ts';
import { completeRequest, type Limiting } from './complete-request.ts';

const KEY_BYTES = 16;
const MAX_QUOTED_MESSAGE_CHARS = 200;

export type SetupRequest = JobRequest & { scriptKey: string };

export function setupRequestOf(node: Limiting, tenant: Tenant, { request, setup }: CheckedScript): SetupRequest {
  return {
    ...completeRequest(node, tenant, request),
    setup: { source: setup, clockMs: Date.now() },
    scriptKey: randomBytes(KEY_BYTES).toString('base64url'),
  };
}

export function fingerprintOf({ hash }: CheckedScript, { language, name }: SetupRequest): string {
  return `${hash} ${language} ${name}`;
}

/** Says in a sentence how a setup job has failed. */
export function setupFailure(job: JobText): string {
  const { error } = detailsOf(job);
  const place = error !== null && error.line > 0 ? ` at ${error.file}:${error.line}` : '';
  const cause = error === null ? '' : `: ${error.message.slice(0, MAX_QUOTED_MESSAGE_CHARS)}`;
  return `The setup job ended as ${job.status}${place}${cause}`;
}

/** `job` is the setup job, which has succeeded. */
export function draftVersion(
  id: string,
  script: CheckedScript,
  request: SetupRequest,
  job: JobText,
): [DraftVersion, EncodedRequest] {
  const { memory, limits, debug } = detailsOf(job);
  // With what was in force, the setup gives the same image again, whatever the tenant's settings are by then.
  const stored = encodeRequest({ ...request, limits, debug });
  const draft: DraftVersion = {
    id,
    language: request.language,
    name: request.name,
    setupJob: job.id,
    baselineBytes: memory.currentBytes,
    storedBytes: Buffer.byteLength(stored.source) + Buffer.byteLength(stored.restJson),
    limits: script.request.limits ?? {},
    debug: request.debug,
    // As UTF-8 has them. Redis's scripts read a version, and cannot parse JSON with half a surrogate pair.
    returnFiles: request.returnFiles?.map((pattern) => Buffer.from(pattern).toString()),
    functions: request.functions,
    seed: script.request.seed,
    createdAt: new Date().toISOString(),
    key: request.scriptKey,
    fingerprint: fingerprintOf(script, request),
    setupPeakBytes: memory.maximumBytes,
  };
  return [draft, stored];
}
