// Reports can run to 100 MiB. Large ones go to and from Redis a part at a time, so that neither Redis nor the commands
// behind them on the connection wait for the whole.
import { KIB } from '../../model/size.ts';
import { asBuffer, type Connection } from './connection.ts';

export const PART_BYTES = 512 * KIB;
/** Parts that no job comes to own go by themselves. */
const UNOWNED_MS = 60_000;

/** `scripts/lib/keys.lua` has it too. */
const keyOf = (name: string): string => `guardzone:parts:${name}`;

export async function writeParts(connection: Connection, name: string, bytes: Uint8Array): Promise<void> {
  const key = keyOf(name);
  await dropParts(connection, name);
  for (let start = 0; start < bytes.length; start += PART_BYTES) {
    const part = asBuffer(bytes.subarray(start, start + PART_BYTES));
    await connection.use((redis) => Promise.all([redis.rpush(key, part), redis.pexpire(key, UNOWNED_MS)]));
  }
}

export async function dropParts(connection: Connection, name: string): Promise<void> {
  await connection.use((redis) => redis.unlink(keyOf(name)));
}

/** Null if they are gone. */
export async function readParts(connection: Connection, name: string, bytes: number): Promise<Uint8Array | null> {
  const whole = new Uint8Array(bytes);
  for (let index = 0, start = 0; start < bytes; index++) {
    const part = await connection.use((redis) => redis.lindexBuffer(keyOf(name), index));
    if (part === null) return null;
    whole.set(part, start);
    start += part.length;
  }
  return whole;
}
