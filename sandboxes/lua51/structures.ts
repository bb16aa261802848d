// How Lua 5.1 lays out its frames, lines and objects.
import type { Layout } from '../allocator/layout.ts';
import { type Memory, Structures, type Userdata } from '../lua-wasm/structures.ts';
import { Lua51Offsets } from './offsets.ts';

const WORD_BYTES = 4;

export class Lua51Structures extends Structures<Lua51Offsets> {
  readonly hasEphemerons = false;

  constructor(layout: Layout) {
    super(layout, new Lua51Offsets());
  }

  /** A call of a C function leaves it as it was. */
  runningPc(thread: number): number {
    return this.word(thread + this.at.threadSavedPc);
  }

  savedPc(thread: number, frame: number): number {
    const isInnermost = frame === this.word(thread + this.at.threadFrame);
    return isInnermost ? this.runningPc(thread) : this.word(frame + this.at.frameSavedPc);
  }

  callerOf(thread: number, frame: number): number {
    return frame > this.word(thread + this.at.threadFrames) ? frame - this.at.frameBytes : 0;
  }

  firstFrame(thread: number): number {
    return this.word(thread + this.at.threadFrames) + this.at.frameBytes;
  }

  forEachFrame(memory: Memory, thread: number, visit: (frame: number) => void): void {
    const { at } = this;
    const frames = this.word(thread + at.threadFrames);
    const last = Math.min(this.word(thread + at.threadFrame), frames + memory.sizeAt(frames) - at.frameBytes);
    for (let frame = frames + at.frameBytes; frame <= last; frame += at.frameBytes) {
      memory.spend();
      visit(frame);
    }
  }

  forEachFrameBlock(_memory: Memory, thread: number, visit: (address: number) => void): void {
    visit(this.word(thread + this.at.threadFrames));
  }

  isC(frame: number): boolean {
    return this.luaClosureAt(this.word(frame + this.at.frameFunction)) === 0;
  }

  isTailCall(frame: number): boolean {
    return this.word(frame + this.at.frameTailCalls) !== 0;
  }

  firstSlot(frame: number): number {
    return this.word(frame + this.at.frameBase);
  }

  firstSlotOfReturned(frame: number): number {
    return this.firstSlot(frame);
  }

  lineOf(prototype: number, instructionIndex: number): number {
    return this.word(this.word(prototype + this.at.prototypeLines) + WORD_BYTES * instructionIndex);
  }

  lineFields(): number[] {
    return [this.at.prototypeLines];
  }

  stringLength(string: number): number {
    return this.word(string + this.at.stringLength);
  }

  isObject(tag: number): boolean {
    return tag >= this.at.stringValueTag && tag <= this.at.threadTag;
  }

  luaClosureAt(slot: number): number {
    const closure = this.word(slot + this.at.valuePointer);
    return this.byte(slot + this.at.valueTag) === this.at.closureTag && !this.isCClosure(closure) ? closure : 0;
  }

  isCClosure(closure: number): boolean {
    return this.byte(closure + this.at.closureIsC) !== 0;
  }

  indexAt(tag: number, address: number): number | null {
    if (tag !== this.at.numberTag) return null;
    const number = this.layout.view.getFloat64(address, true);
    return number === (number | 0) ? number : null;
  }

  userdata(userdata: number): Userdata {
    const contents = userdata + this.at.userdataContents;
    return { values: contents, valueBytes: this.at.valueBytes, contents };
  }

  environmentOf(kind: 'function' | 'userdata' | 'thread', object: number): number {
    if (kind === 'thread') return this.globalsOf(object);
    return this.word(object + (kind === 'function' ? this.at.closureEnvironment : this.at.userdataEnvironment));
  }

  globalsOf(thread: number): number {
    return this.word(thread + this.at.threadGlobals);
  }

  forEachFixedString(memory: Memory, _global: number, visit: (string: number) => void): void {
    for (let pointer = this.at.fixedStrings; memory.sizeAt(this.word(pointer)) >= 0; pointer += WORD_BYTES) {
      visit(this.word(pointer));
    }
  }
}
