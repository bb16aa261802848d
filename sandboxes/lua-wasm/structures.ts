// Reads those of Lua's structures that differ between its versions. It may be called in the middle of any operation.
// A `pc` is a frame's saved one: the address after an instruction.
import type { Layout } from '../allocator/layout.ts';
import type { GraphBuilder } from '../graph/walker.ts';
import type { Offsets } from './offsets.ts';

/** What bounds a reading of memory that cannot be trusted. */
export type Memory = Pick<GraphBuilder, 'word' | 'byte' | 'text' | 'sizeAt' | 'spend'>;

export interface Userdata {
  /** The Lua values that it holds lie from `values` up to its `contents`, `valueBytes` apart. */
  values: number;
  valueBytes: number;
  contents: number;
}

export abstract class Structures<At extends Offsets = Offsets> {
  readonly at: At;
  protected readonly layout: Layout;
  /** Whether a value in a table with weak keys lasts only as long as its key. */
  abstract readonly hasEphemerons: boolean;

  constructor(layout: Layout, offsets: At) {
    this.layout = layout;
    this.at = offsets;
  }

  /** Of the running function, or of the caller of a library function; or 0. This is asked at every allocation. */
  abstract runningPc(thread: number): number;
  /** Of a Lua function's frame. */
  abstract savedPc(thread: number, frame: number): number;
  /** 0 after the outermost. */
  abstract callerOf(thread: number, frame: number): number;
  /** That of the function that the host called, even when it has returned. */
  abstract firstFrame(thread: number): number;
  /** Visits the frames of the calls that are under way, from the outermost. */
  abstract forEachFrame(memory: Memory, thread: number, visit: (frame: number) => void): void;
  /** Visits the blocks that hold a thread's frames, spare ones too. */
  abstract forEachFrameBlock(memory: Memory, thread: number, visit: (address: number) => void): void;
  abstract isC(frame: number): boolean;
  abstract isTailCall(frame: number): boolean;
  /** Where a frame's first local lies. */
  abstract firstSlot(frame: number): number;
  /** Where that of a main chunk lay, which has returned. */
  abstract firstSlotOfReturned(frame: number): number;

  abstract lineOf(prototype: number, instructionIndex: number): number;
  /** The fields of a prototype that point to the blocks with its lines. */
  abstract lineFields(): number[];
  abstract stringLength(string: number): number;

  abstract isObject(tag: number): boolean;
  /** 0 unless the slot holds a Lua function. */
  abstract luaClosureAt(slot: number): number;
  abstract isCClosure(closure: number): boolean;
  /** The number at `address` if it is a whole one of 32 bits, or null. */
  abstract indexAt(tag: number, address: number): number | null;
  abstract userdata(userdata: number): Userdata;
  /** The table that `getfenv` gives for an object of this kind, or 0. */
  abstract environmentOf(kind: 'function' | 'userdata' | 'thread', object: number): number;
  abstract globalsOf(mainThread: number): number;
  /** Visits the strings that are never collected. */
  abstract forEachFixedString(memory: Memory, global: number, visit: (string: number) => void): void;

  /** 0 unless it runs a Lua function; so too while it returns or makes a tail call, once that has been overwritten. */
  closureOf(frame: number): number {
    return this.isC(frame) ? 0 : this.luaClosureAt(this.word(frame + this.at.frameFunction));
  }

  /** `?` unless a block starts there. No byte from outside that block is read. */
  stringText(memory: Memory, string: number): string {
    const { stringText } = this.at;
    const room = memory.sizeAt(string) - stringText;
    return room < 0 ? '?' : memory.text(string + stringText, Math.min(room, this.stringLength(string)));
  }

  /** These two give 0 outside the memory. */
  protected word(address: number): number {
    return this.layout.words[address >> 2] ?? 0;
  }

  protected byte(address: number): number {
    return this.layout.bytes[address] ?? 0;
  }
}
