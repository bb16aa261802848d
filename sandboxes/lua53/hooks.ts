// What the patches in `scripts/lua53` call, as `host`. fengari takes some of these away as plain functions, so those are bound.

import { KIND } from '../lua/kinds.ts';
import { floatToText, sprintf } from '../lua/numerals.ts';
import { NumeralReader } from '../lua/read-numerals.ts';
import { compareBytes, copyBytes, indexOfByte, type Pace } from '../lua/slices.ts';
import type { Job } from '../runtime/job.ts';
import type { Cell, Fengari, HostClosure, LuaClosure, Prototype, Thread, Userdata } from './fengari.ts';
import type { FengariLocator } from './locator.ts';
import { LuaBuffer } from './memory/buffer.ts';
import { BYTES } from './memory/model.ts';
import type { ObjectHeap } from './memory/object-heap.ts';
import type { LuaString, Strings } from './memory/strings.ts';
import type { Table } from './memory/table.ts';
import { addFrames, sizeStack } from './memory/threads.ts';
import type { Meter } from './meter.ts';
import { type FengariSource, linkFengari } from './private-copy.ts';
import { Random } from './random.ts';
import { createStandIns } from './stand-ins.ts';
import { TAG, type Tracked } from './values.ts';

const STEPS_PER_NUMERAL = 8;
/** Most strings that differ do so early, where a loop finds it sooner than a call. */
const QUICK_COMPARISON_BYTES = 1024;

/** A size as an instruction holds it: five bits of exponent, three of mantissa. */
const fromFloatingByte = (byte: number): number => (byte < 8 ? byte : ((byte & 7) + 8) << ((byte >> 3) - 1));

export class Hooks {
  readonly lua: Fengari;
  readonly objectHeap: ObjectHeap;
  readonly strings: Strings;
  readonly meter: Meter;
  readonly standIns: Record<string, object>;
  readonly random = new Random();
  readonly LuaBuffer = LuaBuffer;
  readonly job: () => Job;
  private readonly locator: FengariLocator;
  /** Reading a digit takes longer than copying one. */
  private readonly digitPace: Pace = { spendBytes: (bytes) => this.meter.spend(bytes >>> 2) };

  constructor(source: FengariSource, objectHeap: ObjectHeap, locator: FengariLocator, job: () => Job) {
    this.objectHeap = objectHeap;
    this.strings = objectHeap.strings;
    this.meter = objectHeap.meter;
    this.locator = locator;
    this.job = job;
    this.standIns = createStandIns(objectHeap, this);
    this.lua = linkFengari(source, this);
  }

  newLuaClosure(closure: LuaClosure): void {
    const bytes = BYTES.closure + closure.nupvalues * BYTES.upvalueReference;
    this.objectHeap.adopt(closure, TAG.luaClosure, bytes, KIND.function);
  }

  newHostClosure(closure: HostClosure): void {
    const bytes = BYTES.hostClosure + closure.nupvalues * BYTES.hostUpvalue;
    this.objectHeap.adopt(closure, TAG.hostClosure, bytes, KIND.function);
  }

  newUserdata(userdata: Userdata): void {
    this.objectHeap.adopt(userdata, TAG.userdata, BYTES.userdata + userdata.len, KIND.userdata);
  }

  capture(cell: Cell): Cell {
    if (cell.upvalue !== null) return cell;
    const upvalue: Tracked = { tag: 0, block: 0, mark: 0 };
    this.objectHeap.adopt(upvalue, TAG.upvalue, BYTES.upvalue, KIND.upvalue);
    cell.upvalue = upvalue;
    return cell;
  }

  presize(table: Table, arrayHint: number, hashHint: number): void {
    table.reserve(fromFloatingByte(arrayHint), fromFloatingByte(hashHint));
  }

  newThread(thread: Thread): void {
    this.objectHeap.adopt(thread, TAG.thread, BYTES.thread, KIND.thread);
  }

  sizeStack(thread: Thread, slots: number): void {
    sizeStack(this.objectHeap, thread, slots);
  }

  addFrames(thread: Thread): void {
    addFrames(this.objectHeap, thread);
  }

  newPrototype(prototype: Prototype): void {
    this.objectHeap.adopt(prototype, TAG.prototype, BYTES.prototype, KIND.prototype);
  }

  addCode(prototype: Prototype): void {
    prototype.codeBytes += BYTES.codeItem;
    const { codeBytes } = prototype;
    if (codeBytes > prototype.codeRoom) this.sizeCode(prototype, codeBytes + (codeBytes >>> 2) + 8 * BYTES.codeItem);
  }

  trimCode(prototype: Prototype): void {
    this.sizeCode(prototype, prototype.codeBytes);
  }

  sizeTokenBuffer(L: Thread, size: number): void {
    (L.ci?.buffer ?? new LuaBuffer().open(L, this.objectHeap)).charge(size);
  }

  closeBuffer(L: Thread): void {
    L.ci?.buffer?.close();
  }

  push(L: Thread, string: LuaString): void {
    (L.stack as Cell[])[L.top++] = new this.lua.TValue(TAG.string, string);
  }

  pushBytes(L: Thread, bytes: Uint8Array, start: number, end: number): void {
    this.push(L, this.strings.ofBytes(bytes, start, end));
  }

  readonly pushResult = (buffer: LuaBuffer): void => {
    this.pushBytes(buffer.L as Thread, buffer.bytes, 0, buffer.n);
    buffer.close();
  };

  /** `%s` and `%c`, whose width and precision count bytes. */
  addPadded(buffer: LuaBuffer, format: number[], bytes: Uint8Array): void {
    const [, flags = '', width, precision] = /([-+ #0]*)(\d*)(?:\.(\d*))?.$/.exec(String.fromCharCode(...format)) ?? [];
    const length = Math.min(bytes.length, Number(precision ?? Infinity));
    if (flags.includes('-')) buffer.add(bytes, 0, length);
    for (let columns = Number(width); columns > length; columns--) buffer.addByte(0x20);
    if (!flags.includes('-')) buffer.add(bytes, 0, length);
  }

  numberToString({ type, value }: Cell): LuaString {
    if (type === TAG.integer) return this.strings.ofText(String(value));
    this.meter.spend(STEPS_PER_NUMERAL);
    return this.strings.ofText(floatToText(value as number));
  }

  readonly sprintf = (format: string, value: number): string => {
    this.meter.spend(STEPS_PER_NUMERAL);
    return sprintf(format, value);
  };

  readonly parseInteger = (bytes: Uint8Array, base: number): number | null =>
    new NumeralReader(bytes, 0, this.digitPace).wholeInteger(base);

  /** The number and where it ends, under the names that fengari knows. */
  readonly parseDecimal = (bytes: Uint8Array): { n: number; i: number } | null => {
    const reader = new NumeralReader(bytes, 0, this.digitPace);
    const value = reader.signedDecimal();
    return value === null ? null : { n: value, i: reader.at };
  };

  indexOf(bytes: Uint8Array, byte: number, from = 0): number {
    return indexOfByte(this.meter, bytes, byte, from);
  }

  copy(source: Uint8Array, target: Uint8Array): void {
    copyBytes(this.meter, source, 0, source.length, target, 0);
  }

  readonly areEqual = (left: Uint8Array, right: Uint8Array): boolean => {
    if (left.length !== right.length) return false;
    const end = Math.min(left.length, QUICK_COMPARISON_BYTES);
    let at = 0;
    while (at < end && left[at] === right[at]) at++;
    if (at === end && end < left.length) return compareBytes(this.meter, left, right) === 0;
    this.meter.spendBytes(at);
    return at === left.length;
  };

  readonly compare = (left: LuaString, right: LuaString): number => this.strings.compare(left, right);

  print(bytes: Uint8Array): void {
    this.job().output.write('stdout', bytes);
  }

  /** The first function of a thread has returned or made a tail call, from the instruction before `pc`. */
  returned(L: Thread, prototype: Prototype, pc: number): void {
    if (L === this.objectHeap.mainThread) this.locator.noteReturn(prototype, pc);
  }

  private sizeCode(prototype: Prototype, bytes: number): void {
    prototype.codeBlock = this.objectHeap.resize(prototype.codeBlock, bytes, KIND.code);
    prototype.codeRoom = bytes;
  }
}
