// Reads `Idempotency-Key`, and sums up what is asked for under it.
import { subtle } from 'node:crypto';
import { z } from 'zod';
import { base64Of } from '../../workers/contents.ts';
import { type Intent, MAX_IDEMPOTENCY_KEY_CHARS } from '../model/idempotency.ts';
import { Problem } from '../model/problem.ts';
import type { Call } from './route.ts';

const key = z.string().min(1).max(MAX_IDEMPOTENCY_KEY_CHARS);

export const IDEMPOTENCY_HEADERS = {
  'Idempotency-Key': key.describe(
    'Makes a retry safe. For as long as its jobs are kept, the same key and request give the same jobs, and run nothing. Hanging up does not cancel them.',
  ),
};

/** These say how a request was sent, and not what it asks for. */
const UNCOUNTED = ['warnings', 'warningOnError'];

export function hasIdempotencyKey({ request }: Call): boolean {
  return request.headers['idempotency-key'] !== undefined;
}

/** Fields in one order, whichever release has read them. */
function canonical(name: string, value: unknown): unknown {
  if (UNCOUNTED.includes(name)) return undefined;
  if (value instanceof Uint8Array) return base64Of(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)));
}

async function hash(text: string): Promise<string> {
  return Buffer.from(await subtle.digest('SHA-256', Buffer.from(text))).toString('base64url');
}

/** `asked` is the request as it was read. Its bytes would not do: curl gives each form a new boundary. */
export async function readIntent({ request }: Call, asked: object): Promise<Intent> {
  // The IETF's draft has the key in quotes, and most clients send it without.
  const text = String(request.headers['idempotency-key']).replace(/^"(.*)"$/, '$1');
  if (!key.safeParse(text).success) {
    throw new Problem('invalid_request', `Idempotency-Key must have 1 to ${MAX_IDEMPOTENCY_KEY_CHARS} characters.`);
  }
  const [keyHash, fingerprint] = await Promise.all([hash(text), hash(JSON.stringify(asked, canonical))]);
  return { keyHash, fingerprint };
}
