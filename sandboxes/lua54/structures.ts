// How Lua 5.4 lays out its frames, lines and objects.
import type { Layout } from '../allocator/layout.ts';
import { type Memory, Structures, type Userdata } from '../lua-wasm/structures.ts';
import { Lua54Offsets } from './offsets.ts';

export class Lua54Structures extends Structures<Lua54Offsets> {
  readonly hasEphemerons = true;

  constructor(layout: Layout) {
    super(layout, new Lua54Offsets());
  }

  runningPc(thread: number): number {
    let frame = this.word(thread + this.at.threadFrame);
    if (this.isC(frame)) frame = this.word(frame + this.at.framePrevious);
    return frame === 0 || this.isC(frame) ? 0 : this.word(frame + this.at.frameSavedPc);
  }

  savedPc(_thread: number, frame: number): number {
    return this.word(frame + this.at.frameSavedPc);
  }

  callerOf(_thread: number, frame: number): number {
    return this.word(frame + this.at.framePrevious);
  }

  firstFrame(thread: number): number {
    return this.word(thread + this.at.threadFirstFrame + this.at.frameNext);
  }

  forEachFrame(memory: Memory, thread: number, visit: (frame: number) => void): void {
    const innermost = this.word(thread + this.at.threadFrame);
    let isRunning = innermost !== thread + this.at.threadFirstFrame;
    this.forEachFrameBlock(memory, thread, (frame) => {
      if (isRunning) visit(frame);
      isRunning &&= frame !== innermost;
    });
  }

  forEachFrameBlock(memory: Memory, thread: number, visit: (address: number) => void): void {
    const { at } = this;
    for (let previous = thread + at.threadFirstFrame; ; ) {
      memory.spend();
      const frame = this.word(previous + at.frameNext);
      // No frame has two before it, so this cannot go round in a circle.
      if (frame === 0 || memory.sizeAt(frame) < 0 || this.word(frame + at.framePrevious) !== previous) return;
      visit(frame);
      previous = frame;
    }
  }

  isC(frame: number): boolean {
    return (this.byte(frame + this.at.frameStatus) & this.at.frameIsC) !== 0;
  }

  isTailCall(frame: number): boolean {
    return (this.byte(frame + this.at.frameStatus) & this.at.frameIsTailCall) !== 0;
  }

  firstSlot(frame: number): number {
    return this.word(frame + this.at.frameFunction) + this.at.slotBytes;
  }

  /** A main chunk takes any arguments, so a copy of its function follows them. */
  firstSlotOfReturned(frame: number): number {
    return this.firstSlot(frame) + (this.word(frame + this.at.frameExtraArguments) + 1) * this.at.slotBytes;
  }

  lineOf(prototype: number, instructionIndex: number): number {
    const { at } = this;
    const anchors = this.word(prototype + at.prototypeAnchors);
    let line = this.word(prototype + at.prototypeLineDefined);
    let known = -1;
    for (let low = 0, high = this.word(prototype + at.prototypeAnchorCount); low < high; ) {
      const middle = (low + high) >>> 1;
      const anchor = anchors + middle * at.anchorBytes;
      if (this.word(anchor + at.anchorPc) > instructionIndex) {
        high = middle;
      } else {
        known = this.word(anchor + at.anchorPc);
        line = this.word(anchor + at.anchorLine);
        low = middle + 1;
      }
    }
    const deltas = this.word(prototype + at.prototypeLineDeltas);
    const last = Math.min(instructionIndex, known + at.anchorSpacing + 1);
    for (let index = known + 1; index <= last; index++) line += this.layout.view.getInt8(deltas + index);
    return line;
  }

  lineFields(): number[] {
    return [this.at.prototypeLineDeltas, this.at.prototypeAnchors];
  }

  stringLength(string: number): number {
    const { at } = this;
    const isShort = this.byte(string + at.objectTag) === at.shortStringTag;
    return isShort ? this.byte(string + at.stringShortLength) : this.word(string + at.stringLongLength);
  }

  isObject(tag: number): boolean {
    return (tag & this.at.objectBit) !== 0;
  }

  luaClosureAt(slot: number): number {
    return this.byte(slot + this.at.valueTag) === this.at.luaClosureTag ? this.word(slot + this.at.valuePointer) : 0;
  }

  isCClosure(closure: number): boolean {
    return (this.byte(closure + this.at.objectTag) | this.at.objectBit) === this.at.cClosureTag;
  }

  indexAt(tag: number, address: number): number | null {
    const low = this.word(address);
    return tag === this.at.integerTag && this.word(address + 4) === low >> 31 ? low : null;
  }

  userdata(userdata: number): Userdata {
    const { at } = this;
    const count = this.byte(userdata + at.userdataValueCount);
    const values = userdata + (count === 0 ? at.plainUserdataContents : at.userdataValues);
    return { values, valueBytes: at.userdataValueBytes, contents: values + count * at.userdataValueBytes };
  }

  environmentOf(): number {
    return 0;
  }

  globalsOf(mainThread: number): number {
    const { at } = this;
    const registry = this.word(this.word(mainThread + at.threadGlobal) + at.globalRegistry + at.valuePointer);
    const slot = this.word(registry + at.tableArray) + (at.registryGlobals - 1) * at.valueBytes;
    return this.word(slot + at.valuePointer);
  }

  forEachFixedString(memory: Memory, global: number, visit: (string: number) => void): void {
    const seen = new Set<number>();
    let string = this.word(global + this.at.globalFixed);
    for (; memory.sizeAt(string) >= 0 && !seen.has(string); string = this.word(string + this.at.objectNext)) {
      seen.add(string);
      visit(string);
    }
  }
}
