// Job ids are version 7 UUIDs: a millisecond, a counter and 62 random bits. They sort by creation, and the first two
// parts make a number that the store uses as its row key, so ids need no index.
import { randomUUID } from 'node:crypto';

/** Small enough to keep a sequence number a safe integer for centuries. */
const IDS_PER_MS = 1024;

export const JOB_ID = /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-3][0-9a-f]{2}-[0-9a-f]{4}-[0-9a-f]{12}$/;

export function sequenceOf(id: string): number {
  const ms = Number.parseInt(id.slice(0, 8) + id.slice(9, 13), 16);
  return ms * IDS_PER_MS + Number.parseInt(id.slice(15, 18), 16);
}

export class JobIds {
  #last: number;

  /** Every id will sort after `lastSequence`, even if the clock has been set back. */
  constructor(lastSequence = 0) {
    this.#last = lastSequence;
  }

  next(): string {
    this.#last = Math.max(this.#last + 1, Date.now() * IDS_PER_MS);
    const ms = Math.floor(this.#last / IDS_PER_MS);
    const high = hex(Math.floor(ms / 0x1_0000), 8);
    return `${high}-${hex(ms % 0x1_0000, 4)}-7${hex(this.#last % IDS_PER_MS, 3)}${randomUUID().slice(18)}`;
  }
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}
