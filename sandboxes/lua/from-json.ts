// JSON text to Lua values: for `input` and `json.decode`.
import type { Job } from '../runtime/job.ts';
import { type JsonVisitor, readJson } from '../runtime/json-reader.ts';
import { NumeralReader } from './read-numerals.ts';
import { copyBytes, type Pace, SLICE_BYTES } from './slices.ts';
import { LuaError, type LuaStack } from './stack.ts';

const STEPS_PER_VALUE = 8;
/** No 64-bit integer is written with more, and any that is written with fewer than 16 is exact as a double. */
const MAX_INTEGER_CHARACTERS = 20;
const MAX_SHOWN_CHARACTERS = 40;

function isExactAsDouble(integer: string): boolean {
  if (integer.length < 16) return true;
  const near = Number(integer);
  return Number.isFinite(near) && BigInt(near) === BigInt(integer);
}

/** For work whose steps have been charged already. */
export const polling = (job: Job): Pace => ({
  spendBytes(bytes) {
    if (bytes === SLICE_BYTES) job.poll();
  },
});

export class ValueBuilder implements JsonVisitor {
  private readonly stack: LuaStack;
  private readonly job: Job;
  /** What to call the text in a warning that an integer was rounded; null if there is to be none, or no more. */
  private origin: string | null;

  constructor(stack: LuaStack, job: Job, origin: string | null = null) {
    this.stack = stack;
    this.job = job;
    this.origin = stack.hasOnlyFloats ? origin : null;
  }

  null(): void {
    this.stack.pushJsonNull();
  }

  boolean(value: boolean): void {
    this.stack.pushBoolean(value);
  }

  number(text: string, isInteger: boolean): void {
    if (this.origin !== null && isInteger && !isExactAsDouble(text)) this.warnOfRounding(text, Number(text));
    if (!isInteger || text.length > MAX_INTEGER_CHARACTERS) this.stack.pushFloat(Number(text));
    else this.stack.pushInteger(text.length < 16 ? Number(text) : BigInt(text));
  }

  longNumber(bytes: Uint8Array, start: number): void {
    const value = new NumeralReader(bytes, start, polling(this.job)).signedDecimal() as number;
    if (this.origin !== null && !Number.isFinite(value)) {
      this.warnOfRounding(String.fromCharCode(...bytes.subarray(start, start + MAX_SHOWN_CHARACTERS + 1)), value);
    }
    this.stack.pushFloat(value);
  }

  string(bytes: Uint8Array, start: number, end: number): void {
    this.stack.pushBytes(bytes, start, end);
  }

  beginArray(): void {
    this.beginObject();
    this.stack.markAsArray(-1);
  }

  endElement(index: number): void {
    this.stack.rawSetIndex(-2, index + 1);
    this.job.charge(STEPS_PER_VALUE);
  }

  endArray(): void {}

  beginObject(): void {
    if (!this.stack.reserve(3)) throw new LuaError('stack overflow');
    this.stack.pushTable();
  }

  endMember(): void {
    this.stack.rawSet(-3);
    this.job.charge(2 * STEPS_PER_VALUE);
  }

  endObject(): void {}

  progress(): void {
    this.job.poll();
  }

  private warnOfRounding(text: string, value: number): void {
    const shown = text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
    const rounded = Math.abs(value) < 1e21 ? BigInt(value) : value;
    this.job.warn(
      `the integer ${shown} in ${this.origin} became ${rounded}, since every number in this Lua is a double. ` +
        'Send such integers as strings',
    );
    this.origin = null;
  }
}

/** A string's bytes, out of the interpreter's memory. It copies in slices, between which the job can be stopped. */
export function copyOfText(bytes: Uint8Array, job: Job): Buffer {
  const copy = Buffer.allocUnsafe(bytes.length);
  copyBytes(polling(job), bytes, 0, bytes.length, copy, 0);
  return copy;
}

/**
 * Pushes one value. Throws `JsonSyntaxError`. `text` must not lie in the interpreter's memory. If it is the caller's,
 * `origin` names it for warnings.
 */
export function pushJson(stack: LuaStack, job: Job, text: Uint8Array, maxDepth: number, origin?: string): void {
  job.charge(text.length >>> 2);
  readJson(text, maxDepth, new ValueBuilder(stack, job, origin));
}
