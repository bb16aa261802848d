// Completing a request's limits, weighing it, and the form in which it is stored.
import { listJson, stringJson } from '../../sandboxes/allocator/reports/json-text.ts';
import type { Limits } from '../../sandboxes/types.ts';
import { Problem } from '../problem.ts';
import { formatSize, MIB } from '../size.ts';
import type { Tenant } from '../tenants/types.ts';
import type { LanguageInfo } from './languages.ts';
import { limitsJson } from './record.ts';
import type { JobRequest, Variation } from './types.ts';

export const DEFAULT_LIMITS: Readonly<Limits> = { memoryBytes: 16 * MIB, timeMs: 5000, steps: null, outputBytes: MIB };
export const MAX_OUTPUT_BYTES = 16 * MIB;

/** A default shrinks to fit the tenant; a limit that was asked for is kept or refused. */
export function completeLimits(
  asked: Partial<Limits>,
  language: LanguageInfo,
  tenant: Tenant,
  serviceBytes: number,
): Limits {
  const {
    memoryBytes = Math.min(DEFAULT_LIMITS.memoryBytes, tenant.maxJobBytes, serviceBytes),
    timeMs = Math.min(DEFAULT_LIMITS.timeMs, tenant.maxTimeMs),
    steps = DEFAULT_LIMITS.steps,
    outputBytes = DEFAULT_LIMITS.outputBytes,
  } = asked;
  const memoryIs = (relation: string, boundBytes: number): string =>
    `limits.memoryBytes is ${formatSize(memoryBytes)}, ${relation} ${formatSize(boundBytes)}.`;
  if (memoryBytes < language.baselineBytes) {
    throw new Problem('limit_too_low', memoryIs(`below the ${language.id} baseline of`, language.baselineBytes));
  }
  if (memoryBytes > tenant.maxJobBytes) {
    throw new Problem('limit_too_high', memoryIs("above the tenant's maxJobBytes of", tenant.maxJobBytes));
  }
  if (memoryBytes > serviceBytes) {
    throw new Problem('limit_too_high', memoryIs("above the service's whole memory budget of", serviceBytes));
  }
  if (timeMs > tenant.maxTimeMs) {
    const detail = `limits.timeMs is ${timeMs}, above the tenant's maxTimeMs of ${tenant.maxTimeMs}.`;
    throw new Problem('limit_too_high', detail);
  }
  return { memoryBytes, timeMs, steps, outputBytes };
}

/** What a string costs beside its characters. */
const STRING_OVERHEAD_BYTES = 32;

/** About what a request, or a variation of one, holds in memory while it is queued. */
export function weighBytes({ source, inputJson, stdin, args, modules }: Partial<JobRequest>): number {
  let bytes = (source?.length ?? 0) + (inputJson?.length ?? 0) + (stdin?.length ?? 0);
  for (const arg of args ?? []) bytes += arg.length + STRING_OVERHEAD_BYTES;
  for (const [name, text] of modules ?? []) bytes += name.length + text.length + 2 * STRING_OVERHEAD_BYTES;
  return bytes;
}

/** The source stands apart, because it may be bytes. */
export interface EncodedRequest {
  source: string | Uint8Array;
  restJson: string;
}

export function encodeRequest(request: JobRequest): EncodedRequest {
  const { source, language, name, modules, inputJson, stdin, args, seed, limits, debug } = request;
  const restJson =
    `{"language":"${language}","name":${stringJson(name)},"modules":${listJson(modules)}` +
    `,"inputJson":${JSON.stringify(inputJson)},"stdin":${stringJson(stdin)},"args":${listJson(args)},"seed":${seed}` +
    `,"limits":${limitsJson(limits)},"debug":${Object.keys(debug).length === 0 ? '{}' : JSON.stringify(debug)}}`;
  return { source, restJson };
}

export function decodeRequest({ source, restJson }: EncodedRequest, variation: Variation = {}): JobRequest {
  return { ...JSON.parse(restJson), source, ...variation };
}
