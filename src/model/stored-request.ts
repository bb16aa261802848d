// The form in which a request is stored and shared, and what it weighs. Nothing here names a field but the source, so a
// new one needs no change.
import type { JobRequest, Variation } from './request.ts';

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
