// The locals that a script had when it returned or raised an error. Its reports are taken once its frames are gone, and
// without these all that it kept in locals would be garbage.
import type { Heap } from '../allocator/heap.ts';
import { Frames, type Memory, stringText } from './frames.ts';
import type { Offsets } from './offsets.ts';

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
  private readonly frames: Frames;
  private locals: Local[] = [];
  private lastSerial = 0;

  constructor(heap: Heap, offsets: Offsets) {
    const { layout } = heap;
    this.heap = heap;
    this.at = offsets;
    this.memory = {
      word: (address) => layout.words[address >> 2] ?? 0,
      byte: (address) => layout.bytes[address] ?? 0,
      text: (address, length = 0) =>
        Buffer.from(layout.bytes.subarray(address, address + Math.min(length, MAX_NAME_BYTES))).toString(),
      sizeAt: () => Infinity,
      spend() {},
    };
    this.frames = new Frames(this.memory, offsets);
  }

  /** While the failed frames still stand. */
  noteError(thread: number): void {
    const { frames, memory, at } = this;
    this.begin();
    frames.forEach(thread, (frame, isRunning) => {
      const closure = isRunning && this.locals.length < MAX_LOCALS ? frames.closureOf(frame) : 0;
      if (closure !== 0) this.note(frame, closure, memory.word(frame + at.frameFunction) + at.slotBytes, 0);
    });
  }

  /** Just after the main chunk has returned, while its slots are as it left them, apart from those of its results. */
  noteReturn(thread: number, closure: number): void {
    const { memory, at } = this;
    const frame = memory.word(thread + at.threadFirstFrame + at.frameNext);
    this.begin();
    if (this.frames.hasStatus(frame, at.frameIsTailCall)) return;
    // A main chunk takes any arguments, so a copy of its function follows them.
    const slotsBefore = memory.word(frame + at.frameExtraArguments) + 2;
    const firstSlot = memory.word(frame + at.frameFunction) + slotsBefore * at.slotBytes;
    this.note(frame, closure, firstSlot, memory.word(thread + at.threadTop));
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

  private note(frame: number, closure: number, firstSlot: number, firstKeptSlot: number): void {
    const { memory, at } = this;
    this.frames.forEachLocal(frame, closure, firstSlot, (name, slot) => {
      const tag = memory.byte(slot + at.valueTag);
      if (slot < firstKeptSlot || (tag & at.objectBit) === 0) return;
      this.locals.push({ name: stringText(memory, at, name), tag, pointer: memory.word(slot + at.valuePointer) });
    });
  }
}
