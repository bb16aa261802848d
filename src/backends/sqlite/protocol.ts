// The messages between the store and its thread. Each order gets one answer, in the same order.
import { messageOf } from '../../model/problem.ts';
import type { Purpose } from './disk-space.ts';
import type { Reads } from './reads.ts';
import type { Writes } from './writes.ts';

export type ReadName = keyof Reads;
export type WriteName = Exclude<keyof Writes, 'stage' | 'commit' | 'undo' | 'saveEnded'>;

export type Call<Name> = [name: Name, args: unknown[]];

export interface ThreadData {
  dataDir: string;
  /** The same bytes as the journal's file. */
  mirror: SharedArrayBuffer;
}

/** All of `writes` go in one transaction. */
export type Work =
  { writes: Call<WriteName>[]; purpose: Purpose } | { read: Call<ReadName> } | { step: 'expire' | 'probe' | 'close' };

/** The journal's groups up to `journalSerial` come first. */
export type Order = Work & { journalSerial: number };

/** One value for each call. The thread's first message says that the database is open, and has the journal's `Recovery`. */
export type Answer = ({ values: unknown[] } | { failure: string }) & { isDiskTight: boolean };

export function unusable(dataDir: string, error: unknown): Error {
  return new Error(`Cannot use the data directory ${dataDir}: ${messageOf(error)}.`);
}
