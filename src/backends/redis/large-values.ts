// Reports can run to 100 MiB, and output to 16. Large ones go to and from Redis a part at a time, so that neither Redis nor
// the commands behind them on the connection wait for the whole.

import { asBuffer } from '../../../workers/contents.ts';
import { KIB } from '../../model/size.ts';
import type { Connection } from './connection.ts';

export const PART_BYTES = 512 * KIB;
/** Parts that no job comes to own go by themselves. */
const UNOWNED_MS = 60_000;

/** `scripts/lib/keys.lua` has it too. */
const keyOf = (name: string): string => `guardzone:parts:${name}`;

export const countParts = (bytes: Uint8Array): number => Math.ceil(bytes.length / PART_BYTES);

/** Each value begins a part. */
export async function writeParts(connection: Connection, name: string, ...values: Uint8Array[]): Promise<void> {
  const key = keyOf(name);
  await dropParts(connection, name);
  for (const bytes of values) {
    for (let start = 0; start < bytes.length; start += PART_BYTES) {
      const part = asBuffer(bytes.subarray(start, start + PART_BYTES));
      await connection
        .use((redis) => Promise.all([redis.rpush(key, part), redis.pexpire(key, UNOWNED_MS)]))
        // A script copies the part twice more. But a job that cannot end keeps its lease, and cannot be deleted.
        .catch(() => connection.run('part-add', { name, unownedMs: UNOWNED_MS }, part));
    }
  }
}

export async function dropParts(connection: Connection, name: string): Promise<void> {
  await connection.use((redis) => redis.unlink(keyOf(name)));
}

/** Null if they are gone. */
export async function readParts(
  connection: Connection,
  name: string,
  bytes: number,
  firstPart = 0,
): Promise<Uint8Array | null> {
  const whole = new Uint8Array(bytes);
  for (let index = firstPart, start = 0; start < bytes; index++) {
    const part = await connection.use((redis) => redis.lindexBuffer(keyOf(name), index));
    if (part === null) return null;
    whole.set(part, start);
    start += part.length;
  }
  return whole;
}
