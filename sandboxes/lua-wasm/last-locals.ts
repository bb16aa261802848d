// The locals that a script had when it returned or raised an error. Its reports are taken once its frames are gone, and
// without these all that it kept in locals would be garbage.
import type { Heap } from '../allocator/heap.ts';
import { type Call, forEachCall, forEachLocal } from './locals.ts';
import type { Offsets } from './offsets.ts';
import type { Memory, Structures } from './structures.ts';

/** The outermost are kept. */
const MAX_LOCALS = 10_000;
const MAX_NAME_BYTES = 64;

export interface Local {
  name: string;
  tag: number;
  pointer: number;
}

export class LastLocals {
  private readonly heap: Heap;
  private readonly at: Offsets;
  /** Lua is between operations when the locals are noted, so its counts can be believed. */
  private readonly memory: Memory;
  private readonly structures: Structures;
  private locals: Local[] = [];
  private lastSerial = 0;

  constructor(heap: Heap, structures: Structures) {
    const { layout } = heap;
    this.heap = heap;
    this.at = structures.at;
    this.memory = {
      word: (address) => layout.words[address >> 2] ?? 0,
      byte: (address) => layout.bytes[address] ?? 0,
      text: (address, length = 0) =>
        Buffer.from(layout.bytes.subarray(address, address + Math.min(length, MAX_NAME_BYTES))).toString(),
      sizeAt: () => Infinity,
      spend() {},
    };
    this.structures = structures;
  }

  /** While the failed frames still stand. */
  noteError(thread: number): void {
    this.begin();
    forEachCall(this.memory, this.structures, thread, (call) => {
      if (this.locals.length < MAX_LOCALS) this.note(call, 0);
    });
  }

  /** Just after the main chunk has returned, while its slots are as it left them, apart from those of its results. */
  noteReturn(thread: number, closure: number): void {
    const { structures } = this;
    const frame = structures.firstFrame(thread);
    this.begin();
    if (structures.isTailCall(frame)) return;
    const savedPc = structures.savedPc(thread, frame);
    const call = { closure, savedPc, firstSlot: structures.firstSlotOfReturned(frame) };
    this.note(call, this.memory.word(thread + this.at.threadTop));
  }

  /** Those whose values have not been collected since. */
  survivors(memory: Memory): Local[] {
    const { layout } = this.heap;
    return this.locals.filter(({ tag, pointer }) => {
      const address = tag === this.at.threadTag ? pointer - this.at.threadInBlock : pointer;
      return memory.sizeAt(address) >= 0 && layout.serial(address - layout.prefixBytes) <= this.lastSerial;
    });
  }

  private begin(): void {
    this.locals = [];
    this.lastSerial = this.heap.totalMallocs;
  }

  private note(call: Call, firstKeptSlot: number): void {
    const { memory, at, structures } = this;
    forEachLocal(memory, at, call, (name, slot) => {
      const tag = memory.byte(slot + at.valueTag);
      if (slot < firstKeptSlot || !structures.isObject(tag)) return;
      this.locals.push({
        name: structures.stringText(memory, name),
        tag,
        pointer: memory.word(slot + at.valuePointer),
      });
    });
  }
}
