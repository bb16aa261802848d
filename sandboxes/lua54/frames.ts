// Reads call frames and the names of their local variables. It may be called in the middle of any operation.
import type { GraphBuilder } from '../graph/walker.ts';
import type { Offsets } from './offsets.ts';

export type Memory = Pick<GraphBuilder, 'word' | 'byte' | 'text' | 'sizeAt' | 'spend'>;

/** `name` is a string's address. A local is lasting unless it is of a block that ends before its function does. */
export type VisitLocal = (name: number, slot: number, isLasting: boolean) => void;

export function stringLength(memory: Memory, at: Offsets, string: number): number {
  const isShort = memory.byte(string + at.stringTag) === at.shortStringTag;
  return isShort ? memory.byte(string + at.stringShortLength) : memory.word(string + at.stringLongLength);
}

/** `?` unless a block starts there. No byte from outside that block is read. */
export function stringText(memory: Memory, at: Offsets, string: number): string {
  const room = memory.sizeAt(string) - at.stringText;
  return room < 0 ? '?' : memory.text(string + at.stringText, Math.min(room, stringLength(memory, at, string)));
}

export class Frames {
  private readonly memory: Memory;
  private readonly at: Offsets;

  constructor(memory: Memory, offsets: Offsets) {
    this.memory = memory;
    this.at = offsets;
  }

  /** Visits a thread's frames from the outermost: first those that are running, then the spare ones. */
  forEach(thread: number, visit: (frame: number, isRunning: boolean) => void): void {
    const { memory, at } = this;
    const innermost = memory.word(thread + at.threadFrame);
    let isRunning = true;
    for (let previous = thread + at.threadFirstFrame; ; ) {
      memory.spend();
      const frame = memory.word(previous + at.frameNext);
      // No frame has two before it, so this cannot go round in a circle.
      if (frame === 0 || memory.sizeAt(frame) < 0 || memory.word(frame + at.framePrevious) !== previous) return;
      isRunning &&= previous !== innermost;
      visit(frame, isRunning);
      previous = frame;
    }
  }

  hasStatus(frame: number, flag: number): boolean {
    return (this.memory.byte(frame + this.at.frameStatus) & flag) !== 0;
  }

  /** 0 unless it runs a Lua function. */
  closureOf(frame: number): number {
    const { memory, at } = this;
    const slot = memory.word(frame + at.frameFunction);
    const isLua = !this.hasStatus(frame, at.frameIsC) && memory.byte(slot + at.valueTag) === at.luaClosureTag;
    return isLua ? memory.word(slot + at.valuePointer) : 0;
  }

  /** Visits the locals that are in scope in a frame, whose function lies or lay in the slot before `firstSlot`. */
  forEachLocal(frame: number, closure: number, firstSlot: number, visit: VisitLocal): void {
    const { memory, at } = this;
    const prototype = memory.word(closure + at.closurePrototype);
    const locals = memory.word(prototype + at.prototypeLocals);
    if (locals === 0) return;
    const count = Math.min(memory.word(prototype + at.prototypeLocalCount), memory.sizeAt(locals) / at.localBytes);
    const pc = Math.max(
      0,
      ((memory.word(frame + at.frameSavedPc) - memory.word(prototype + at.prototypeCode)) >> 2) - 1,
    );
    const lastPc = memory.word(prototype + at.prototypeCodeLength) - 1;
    let slot = firstSlot;
    for (let local = locals; local < locals + count * at.localBytes; local += at.localBytes) {
      memory.spend();
      if (memory.word(local + at.localStart) > pc) return;
      const end = memory.word(local + at.localEnd);
      if (pc >= end) continue;
      visit(memory.word(local + at.localName), slot, end >= lastPc);
      slot += at.slotBytes;
    }
  }
}
