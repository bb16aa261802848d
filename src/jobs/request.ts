// Completing a request's limits, weighing it, and the form in which it is stored.
import type { Limits } from '../../sandboxes/types.ts';
import { Problem } from '../problem.ts';
import { formatSize, MIB } from '../size.ts';
import type { Tenant } from '../tenants/types.ts';
import type { LanguageInfo } from './languages.ts';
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
export function weighBytes(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object') return 0;
  const overheadBytes = Array.isArray(value) ? STRING_OVERHEAD_BYTES : 0;
  let bytes = 0;
  for (const name in value) bytes += overheadBytes + weighBytes(value[name as keyof typeof value]);
  return bytes;
}

/** The source stands apart, because it may be bytes. */
export interface EncodedRequest {
  source: string | Uint8Array;
  restJson: string;
}

export function encodeRequest({ source, ...rest }: JobRequest): EncodedRequest {
  return { source, restJson: JSON.stringify(rest) };
}

export function decodeRequest({ source, restJson }: EncodedRequest, variation: Variation = {}): JobRequest {
  return { ...JSON.parse(restJson), source, ...variation };
}
