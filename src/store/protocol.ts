// The messages between the store and its thread. Each order gets one answer, in the same order.
import type { Reads } from './reads.ts';
import type { Writes } from './writes.ts';

export type ReadName = keyof Reads;
export type WriteName = Exclude<keyof Writes, 'commit'>;

export type Call<Name> = [name: Name, args: unknown[]];

/** All of `writes` go in one transaction. */
export type Order = { writes: Call<WriteName>[] } | { read: Call<ReadName> } | 'close';

/** One value for each call. The thread's first message, with no values, says that the database is open. */
export type Answer = { values: unknown[] } | { failure: string };
