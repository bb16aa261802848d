// Reads the calls that are under way, and their local variables. It may be called in the middle of any operation.
import type { Offsets } from './offsets.ts';
import type { Memory, Structures } from './structures.ts';

/** `name` is a string's address. A local is lasting unless it is of a block that ends before its function does. */
export type VisitLocal = (name: number, slot: number, isLasting: boolean) => void;

export interface Call {
  closure: number;
  savedPc: number;
  firstSlot: number;
}

/** Visits the locals that are in scope. */
export function forEachLocal(memory: Memory, at: Offsets, call: Call, visit: VisitLocal): void {
  const prototype = memory.word(call.closure + at.closurePrototype);
  const locals = memory.word(prototype + at.prototypeLocals);
  if (locals === 0) return;
  const count = Math.min(memory.word(prototype + at.prototypeLocalCount), memory.sizeAt(locals) / at.localBytes);
  const pc = Math.max(0, ((call.savedPc - memory.word(prototype + at.prototypeCode)) >> 2) - 1);
  const lastPc = memory.word(prototype + at.prototypeCodeLength) - 1;
  let slot = call.firstSlot;
  for (let local = locals; local < locals + count * at.localBytes; local += at.localBytes) {
    memory.spend();
    if (memory.word(local + at.localStart) > pc) return;
    const end = memory.word(local + at.localEnd);
    if (pc >= end) continue;
    visit(memory.word(local + at.localName), slot, end >= lastPc);
    slot += at.slotBytes;
  }
}

/** Visits the calls of Lua functions that are under way in a thread, from the outermost. */
export function forEachCall(memory: Memory, structures: Structures, thread: number, visit: (call: Call) => void): void {
  structures.forEachFrame(memory, thread, (frame) => {
    const closure = structures.closureOf(frame);
    if (closure === 0) return;
    visit({ closure, savedPc: structures.savedPc(thread, frame), firstSlot: structures.firstSlot(frame) });
  });
}
