// The form in which a request is stored and shared, and what it weighs. Nothing here names a field but the source, so a
// new one needs no change.
import type { JobRequest, Variation } from './request.ts';

/** What a string costs beside its characters. */
const STRING_OVERHEAD_BYTES = 32;

/** About what a request, or a variation of one, holds in memory while it is queued. */
export function weighBytes(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  if (Array.isArray(value))
    return value.reduce<number>((sum, item) => sum + STRING_OVERHEAD_BYTES + weighBytes(item), 0);
  if (value instanceof Uint8Array) return value.length;
  let bytes = 0;
  for (const name in value) bytes += weighBytes((value as Record<string, unknown>)[name]);
  return bytes;
}

/** The source stands apart, because it may be bytes. */
export interface EncodedRequest {
  source: string | Uint8Array;
  restJson: string;
}

export function encodeRequest(request: JobRequest): EncodedRequest {
  return { source: request.source, restJson: JSON.stringify({ ...request, source: undefined }) };
}

export function decodeRequest({ source, restJson }: EncodedRequest, variation: Variation = {}): JobRequest {
  return { ...JSON.parse(restJson), source, ...variation };
}
