// Lua values to JSON text: for results and `json.encode`. No code of the script's runs meanwhile.
import type { Stop } from '../allocator/stop.ts';
import { ByteBuilder } from '../runtime/byte-builder.ts';
import type { Job } from '../runtime/job.ts';
import { LuaError, type LuaStack, TYPE, toText, typeName } from './stack.ts';

export const MAX_JSON_DEPTH = 512;
const STEPS_PER_VALUE = 8;
const STRING_SLICE_BYTES = 16_384;
const MAX_SHOWN_KEY_BYTES = 40;
const MAX_SHOWN_PATH_STEPS = 16;

const ESCAPES = Array.from({ length: 0x5d }, (_, byte) => JSON.stringify(String.fromCharCode(byte)).slice(1, -1));

/** A value that JSON has no form for. `path` is filled in on the way out. */
class Unencodable {
  readonly problem: string;
  readonly path: string[] = [];

  constructor(problem: string) {
    this.problem = problem;
  }
}

export interface EncodingBound {
  maxBytes: number;
  /** What ends the job when the text has grown to `bytes`, past `maxBytes`. */
  exceeded(bytes: number): Stop;
}

class Encoder {
  readonly text = new ByteBuilder();
  private readonly stack: LuaStack;
  private readonly job: Job;
  private readonly bound: EncodingBound;
  private readonly ancestors = new Set<unknown>();

  constructor(stack: LuaStack, job: Job, bound: EncodingBound) {
    this.stack = stack;
    this.job = job;
    this.bound = bound;
  }

  /** The values from `first` to the top, as an array. */
  several(first: number): void {
    this.elements(this.stack.top() - first + 1, (position) => this.value(first + position - 1));
  }

  value(index: number): void {
    const { stack, text } = this;
    const type = stack.type(index);
    if (type === TYPE.string) this.string(stack.toBytes(index));
    else if (type === TYPE.number) text.appendAscii(this.numeral(index));
    else if (type === TYPE.table) this.table(index);
    else if (type === TYPE.boolean) text.appendAscii(String(stack.toBoolean(index)));
    else if (type === TYPE.nil || stack.isJsonNull(index)) text.appendAscii('null');
    else throw new Unencodable(`is a ${typeName(type)}`);
    this.account(STEPS_PER_VALUE);
  }

  account(steps: number): void {
    if (this.text.length > this.bound.maxBytes) throw this.bound.exceeded(this.text.length);
    this.job.charge(steps);
  }

  private numeral(index: number): string {
    const integer = this.stack.toInteger(index);
    if (integer !== null) return String(integer);
    const float = this.stack.toNumber(index);
    if (!Number.isFinite(float)) throw new Unencodable(Number.isNaN(float) ? 'is NaN' : 'is infinity');
    const text = Object.is(float, -0) ? '-0' : String(float);
    // A float stays one when it is read back.
    return Number.isInteger(float) && !text.includes('e') ? `${text}.0` : text;
  }

  private string(bytes: Uint8Array): void {
    const { text } = this;
    text.push(0x22);
    for (let start = 0; start < bytes.length; start += STRING_SLICE_BYTES) {
      const end = Math.min(bytes.length, start + STRING_SLICE_BYTES);
      let copied = start;
      for (let at = start; at < end; at++) {
        const byte = bytes[at] as number;
        if (byte >= 0x20 && byte !== 0x22 && byte !== 0x5c) continue;
        text.append(bytes, copied, at);
        text.appendAscii(ESCAPES[byte] as string);
        copied = at + 1;
      }
      text.append(bytes, copied, end);
      this.account((end - start) >>> 2);
    }
    text.push(0x22);
  }

  private table(index: number): void {
    const { stack, ancestors } = this;
    const identity = stack.identity(index);
    if (ancestors.has(identity)) throw new Unencodable('is a cycle: it is a table that contains itself');
    if (ancestors.size === MAX_JSON_DEPTH || !stack.reserve(3)) {
      throw new Unencodable(`is nested more than ${MAX_JSON_DEPTH} levels deep`);
    }
    ancestors.add(identity);
    const length = this.sequenceLength(index);
    if (length > 0 || (length === 0 && stack.isMarkedAsArray(index))) {
      const element = stack.top() + 1;
      this.elements(length, (position) => {
        stack.rawGetIndex(index, position);
        this.value(element);
        stack.setTop(element - 1);
      });
    } else {
      this.members(index);
    }
    ancestors.delete(identity);
  }

  /** n if the keys are exactly 1…n, and otherwise -1. */
  private sequenceLength(index: number): number {
    const { stack } = this;
    let count = 0;
    let largest = 0;
    for (stack.pushNil(); stack.next(index); count++) {
      stack.setTop(-2);
      const key = stack.type(-1) === TYPE.number ? Number(stack.toInteger(-1)) : 0;
      if (key < 1) {
        stack.setTop(-2);
        return -1;
      }
      largest = Math.max(largest, key);
      this.job.charge(STEPS_PER_VALUE);
    }
    return largest === count ? count : -1;
  }

  private elements(count: number, encode: (position: number) => void): void {
    let position = 1;
    try {
      this.text.push(0x5b);
      for (; position <= count; position++) {
        if (position > 1) this.text.push(0x2c);
        encode(position);
      }
      this.text.push(0x5d);
    } catch (thrown) {
      if (thrown instanceof Unencodable) thrown.path.unshift(`[${position}]`);
      throw thrown;
    }
  }

  private members(index: number): void {
    const { stack, text } = this;
    const key = stack.top() + 1;
    const numerals = new Set<string>();
    text.push(0x7b);
    const empty = text.length;
    for (stack.pushNil(); stack.next(index); stack.setTop(key)) {
      if (text.length > empty) text.push(0x2c);
      this.key(key, numerals);
      text.push(0x3a);
      try {
        this.value(key + 1);
      } catch (thrown) {
        if (thrown instanceof Unencodable) thrown.path.unshift(this.pathStep(key));
        throw thrown;
      }
    }
    text.push(0x7d);
  }

  /** `numerals` holds the object's keys so far that a number could have given, since 1 and "1" would be one key. */
  private key(index: number, numerals: Set<string>): void {
    const { stack } = this;
    const type = stack.type(index);
    let numeral: string;
    if (type === TYPE.string) {
      const bytes = stack.toBytes(index);
      this.string(bytes);
      const first = bytes[0] ?? 0;
      if (first < 0x2d || first > 0x39 || bytes.length > MAX_SHOWN_KEY_BYTES) return;
      numeral = toText(stack, index, MAX_SHOWN_KEY_BYTES);
    } else if (type === TYPE.number && Number.isFinite(stack.toNumber(index))) {
      numeral = this.numeral(index);
      this.text.appendAscii(`"${numeral}"`);
    } else {
      throw new Unencodable(`has a key that is ${type === TYPE.number ? 'infinity' : `a ${typeName(type)}`}`);
    }
    if (numerals.has(numeral)) throw new Unencodable(`has both ${numeral} and "${numeral}" as keys`);
    numerals.add(numeral);
  }

  private pathStep(key: number): string {
    if (this.stack.type(key) === TYPE.number) return `[${this.numeral(key)}]`;
    const name = toText(this.stack, key, MAX_SHOWN_KEY_BYTES);
    return /^[A-Za-z_]\w*$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
  }
}

/**
 * The values from `first` to the top: one as itself, several as an array. The bytes of strings pass unchanged. A value
 * that cannot be encoded throws a `LuaError` that names its path from `root`.
 */
export function toJson(stack: LuaStack, job: Job, first: number, root: string, bound: EncodingBound): Buffer {
  const encoder = new Encoder(stack, job, bound);
  try {
    if (stack.top() === first) encoder.value(first);
    else encoder.several(first);
  } catch (thrown) {
    if (!(thrown instanceof Unencodable)) throw thrown;
    const { path, problem } = thrown;
    const shown = path.length > MAX_SHOWN_PATH_STEPS ? [...path.slice(0, 8), '…', ...path.slice(-8)] : path;
    throw new LuaError(`cannot convert to JSON: ${root}${shown.join('')} ${problem}`);
  }
  encoder.account(0);
  return encoder.text.view();
}
