// Writes Lua values as JSON text, within a bound. No code of the script's runs meanwhile. What `json` and `cjson` do
// differently is left to their subclasses.
import type { Stop } from '../allocator/stop.ts';
import { ByteBuilder } from '../runtime/byte-builder.ts';
import type { Job } from '../runtime/job.ts';
import { type LuaStack, TYPE } from './stack.ts';

const STEPS_PER_VALUE = 8;
const STRING_SLICE_BYTES = 16_384;

/** By byte; null for one that stands for itself. */
export type Escapes = readonly (string | null)[];

export const REQUIRED_ESCAPES: Escapes = Array.from({ length: 256 }, (_, byte) => {
  const text = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return text.length > 1 ? text : null;
});

export interface EncodingBound {
  maxBytes: number;
  /** What ends the job when the text has grown to `bytes`, past `maxBytes`. */
  exceeded(bytes: number): Stop;
}

/** For text that becomes a string. It is made on the host, so it is stopped once it could never fit the job's memory. */
export const memoryBound = (job: Job): EncodingBound => ({
  maxBytes: job.heap.limitBytes,
  exceeded: (bytes) => job.outOfMemory(bytes),
});

export abstract class JsonEncoder {
  protected readonly text = new ByteBuilder(() => this.job.poll());
  protected readonly stack: LuaStack;
  protected readonly job: Job;
  protected escapes = REQUIRED_ESCAPES;
  /** Null keeps the text on one line. */
  protected indent: Uint8Array | null = null;
  /** How many arrays and objects are open. */
  protected depth = 0;
  private readonly bound: EncodingBound;

  constructor(stack: LuaStack, job: Job, bound: EncodingBound) {
    this.stack = stack;
    this.job = job;
    this.bound = bound;
  }

  value(index: number): void {
    const { stack, text } = this;
    const type = stack.type(index);
    if (type === TYPE.string) this.string(stack.toBytes(index));
    else if (type === TYPE.number) text.appendAscii(this.numeral(index));
    else if (type === TYPE.table) this.table(index);
    else if (type === TYPE.boolean) text.appendAscii(String(stack.toBoolean(index)));
    else if (type === TYPE.nil || stack.isJsonNull(index)) text.appendAscii('null');
    else this.unsupported(type);
    this.account(STEPS_PER_VALUE);
  }

  finish(): Buffer {
    this.account(0);
    return this.text.view();
  }

  protected abstract numeral(index: number): string;
  /** Writes it with `sequence` or `members`. */
  protected abstract table(index: number): void;
  protected abstract key(index: number): void;
  protected abstract unsupported(type: number): void;

  /** Writes an array's element, which is at `index`. */
  protected element(index: number, _position: number): void {
    this.value(index);
  }

  /** Writes the value that follows the key at `index`. */
  protected memberValue(index: number): void {
    this.value(index + 1);
  }

  protected isLeftOut(_index: number): boolean {
    return false;
  }

  protected string(bytes: Uint8Array): void {
    const { text, escapes } = this;
    text.push(0x22);
    for (let start = 0; start < bytes.length; start += STRING_SLICE_BYTES) {
      const end = Math.min(bytes.length, start + STRING_SLICE_BYTES);
      let copied = start;
      for (let at = start; at < end; at++) {
        const escaped = escapes[bytes[at] as number] as string | null;
        if (escaped === null) continue;
        text.append(bytes, copied, at);
        text.appendAscii(escaped);
        copied = at + 1;
      }
      text.append(bytes, copied, end);
      this.account((end - start) >>> 2);
    }
    text.push(0x22);
  }

  /** How many keys a table has and the largest, or null unless all are whole numbers from 1. */
  protected countPositions(index: number): { count: number; largest: number } | null {
    const { stack } = this;
    let count = 0;
    let largest = 0;
    for (stack.pushNil(); stack.next(index); count++) {
      stack.setTop(-2);
      const key = stack.type(-1) === TYPE.number ? Number(stack.toInteger(-1)) : 0;
      if (key < 1) {
        stack.setTop(-2);
        return null;
      }
      largest = Math.max(largest, key);
      this.job.charge(STEPS_PER_VALUE);
    }
    return { count, largest };
  }

  /** The table's values at 1…`length`, as an array. */
  protected sequence(index: number, length: number): void {
    const { stack } = this;
    const element = stack.top() + 1;
    const start = this.open(0x5b);
    for (let position = 1; position <= length; position++) {
      stack.rawGetIndex(index, position);
      if (this.beginItem(element, start)) this.element(element, position);
      stack.setTop(element - 1);
    }
    this.close(0x5d, start);
  }

  protected members(index: number): void {
    const { stack, text } = this;
    const key = stack.top() + 1;
    const start = this.open(0x7b);
    for (stack.pushNil(); stack.next(index); stack.setTop(key)) {
      if (!this.beginItem(key + 1, start)) continue;
      this.key(key);
      text.push(0x3a);
      if (this.indent !== null) text.push(0x20);
      this.memberValue(key);
    }
    this.close(0x7d, start);
  }

  /** Answers where the first item will start. */
  private open(bracket: number): number {
    this.text.push(bracket);
    this.depth++;
    return this.text.length;
  }

  /** Says whether the value at `index` is to be written. */
  private beginItem(index: number, start: number): boolean {
    if (this.isLeftOut(index)) {
      this.account(STEPS_PER_VALUE);
      return false;
    }
    if (this.text.length > start) this.text.push(0x2c);
    this.newLine();
    return true;
  }

  private close(bracket: number, start: number): void {
    this.depth--;
    if (this.text.length > start) this.newLine();
    this.text.push(bracket);
  }

  private newLine(): void {
    const { indent, text } = this;
    if (indent === null) return;
    text.push(0x0a);
    for (let level = 0; level < this.depth; level++) {
      text.append(indent, 0, indent.length);
      this.account(1 + (indent.length >>> 4));
    }
  }

  private account(steps: number): void {
    if (this.text.length > this.bound.maxBytes) throw this.bound.exceeded(this.text.length);
    this.job.charge(steps);
  }
}
