// Job ids are version 7 UUIDs: a millisecond, a counter and 62 random bits. They sort by creation, and the first two
// parts make a number that the store uses as its row key, so ids need no index.
import { randomFillSync } from 'node:crypto';

/** Small enough to keep a sequence number a safe integer for centuries. */
export const IDS_PER_MS = 1024;
const DIGITS = Buffer.from('0123456789abcdef');
/** The two bits that say "RFC 9562", in front of 14 random ones. */
const VARIANT = 0x8000;
const RANDOM_WORDS = 1024;

export const JOB_ID = /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-3][0-9a-f]{2}-[0-9a-f]{4}-[0-9a-f]{12}$/;

export function sequenceOf(id: string): number {
  return (readHex(id, 0, 8) * 0x1_0000 + readHex(id, 9, 13)) * IDS_PER_MS + readHex(id, 15, 18);
}

export class JobIds {
  /** An id that is put together from strings takes ten times as long. */
  readonly #text = Buffer.from('00000000-0000-7000-0000-000000000000');
  readonly #random = new Uint16Array(RANDOM_WORDS);
  #randomLeft = 0;
  #last: number;

  /** Every id will sort after `lastSequence`, even if the clock has been set back. */
  constructor(lastSequence = 0) {
    this.#last = lastSequence;
  }

  next(): string {
    this.#last = Math.max(this.#last + 1, Date.now() * IDS_PER_MS);
    const ms = Math.floor(this.#last / IDS_PER_MS);
    this.#writeHex(Math.floor(ms / 0x1_0000), 0, 8);
    this.#writeHex(ms & 0xffff, 9, 13);
    this.#writeHex(this.#last - ms * IDS_PER_MS, 15, 18);
    this.#writeHex(VARIANT | (this.#randomWord() >> 2), 19, 23);
    for (let start = 24; start < 36; start += 4) this.#writeHex(this.#randomWord(), start, start + 4);
    return this.#text.toString('latin1');
  }

  #writeHex(value: number, start: number, end: number): void {
    for (let at = end - 1, rest = value | 0; at >= start; at--, rest >>= 4)
      this.#text[at] = DIGITS[rest & 15] as number;
  }

  #randomWord(): number {
    if (this.#randomLeft === 0) this.#randomLeft = randomFillSync(this.#random).length;
    return this.#random[--this.#randomLeft] as number;
  }
}

function readHex(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    // The low four bits of "0" to "9" are their values, and those of "a" to "f" are 1 to 6.
    value = value * 16 + (code & 15) + 9 * (code >> 6);
  }
  return value;
}
