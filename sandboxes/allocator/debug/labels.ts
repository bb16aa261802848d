// What is known of a block beyond its header: its tag and its call stack. Both are kept on the host, and only once a
// job uses them.
import type { Heap } from '../heap.ts';
import { MIN_SPAN_BYTES } from '../layout.ts';
import { Names } from '../names.ts';
import type { Frame } from '../types.ts';
import { Words } from '../words.ts';

export const MAX_TAGS = 4096;
export const MAX_TAG_LENGTH = 256;
const MAX_STACK_DEPTH = 64;
const MAX_STACKS = 20_000;
const MAX_FUNCTION_NAMES = 4096;
const MAX_FUNCTION_NAME_LENGTH = 128;

/** A number for each chunk, 0 until it is set. It takes an eighth of the heap's footprint at most. */
class ChunkNumbers {
  private readonly numbers = new Words();

  get(chunk: number): number {
    return this.numbers.get(Math.floor(chunk / MIN_SPAN_BYTES));
  }

  set(chunk: number, number: number): void {
    this.numbers.set(Math.floor(chunk / MIN_SPAN_BYTES), number);
  }

  /** Each live chunk that has a number, then a new number for it: its old one's place in `used`, from 1. */
  save(heap: Heap): { chunks: Uint32Array; used: number[] } {
    const chunks = new Words();
    const renumbered = new Map<number, number>();
    heap.forEachLive((chunk) => {
      const number = this.get(chunk);
      if (number === 0) return;
      if (!renumbered.has(number)) renumbered.set(number, renumbered.size + 1);
      chunks.push(chunk, renumbered.get(number) as number);
    });
    return { chunks: chunks.toArray(), used: [...renumbered.keys()] };
  }

  /** `numbers` are today's for those that `save` gave. */
  load(chunks: Uint32Array, numbers: readonly number[]): void {
    for (let at = 0; at < chunks.length; at += 2) {
      this.set(chunks[at] as number, numbers[(chunks[at + 1] as number) - 1] as number);
    }
  }
}

/** Only the labels of live blocks are saved, so a kept interpreter's do not pile up. */
export interface SavedTags {
  chunks: Uint32Array;
  names: string[];
  current: string;
}

export interface SavedStacks {
  chunks: Uint32Array;
  rows: [name: string, file: number, line: number][][];
  truncated: boolean;
}

/** Tags are numbered from 1; 0 is none. */
export class Tags {
  readonly names = new Names(MAX_TAGS);
  readonly ofChunk = new ChunkNumbers();
  current = 0;

  /** With no current tag. */
  static of({ chunks, names }: SavedTags): Tags {
    const tags = new Tags();
    const numbers = names.map((name) => tags.names.intern(name) + 1);
    tags.ofChunk.load(chunks, numbers);
    return tags;
  }

  /** Null if there is nothing to save. */
  save(heap: Heap): SavedTags | null {
    const { chunks, used } = this.ofChunk.save(heap);
    if (used.length === 0 && this.current === 0) return null;
    const nameOf = (number: number): string => this.names.all[number - 1] ?? '';
    return { chunks, names: used.map(nameOf), current: nameOf(this.current) };
  }
}

/** Stacks are numbered from 1; 0 is none. The two tables are the report's `frames` and `stacks`. */
export class Stacks {
  readonly functions = new Names(MAX_FUNCTION_NAMES);
  readonly frames = new Words();
  readonly ranges = new Words();
  readonly ofChunk = new ChunkNumbers();
  truncated = false;
  private readonly keys = new Names(MAX_STACKS);

  /** The number of the stack that the script is in now. */
  capture(heap: Heap): number {
    const stack: Frame[] = heap.locator.callStack(MAX_STACK_DEPTH + 1);
    if (stack.length > MAX_STACK_DEPTH) {
      stack.length = MAX_STACK_DEPTH;
      this.truncated = true;
    }
    const row: number[] = [];
    for (const frame of stack) {
      const name = this.functions.intern(frame.function.slice(0, MAX_FUNCTION_NAME_LENGTH));
      if (name < 0) return this.giveUp();
      row.push(name, heap.fileNumber(frame.file), frame.line);
    }
    return this.numberOf(row);
  }

  depthOf(stack: number): number {
    return this.ranges.get(2 * stack - 1);
  }

  save(heap: Heap): SavedStacks {
    const { frames, ranges, functions } = this;
    const { chunks, used } = this.ofChunk.save(heap);
    const rows = used.map((number) =>
      Array.from({ length: this.depthOf(number) }, (_, depth): SavedStacks['rows'][number][number] => {
        const at = 3 * (ranges.get(2 * number - 2) + depth);
        return [functions.at(frames.get(at)), frames.get(at + 1), frames.get(at + 2)];
      }),
    );
    return { chunks, rows, truncated: this.truncated };
  }

  load({ chunks, rows, truncated }: SavedStacks, renumber: (file: number) => number): void {
    const numbers = rows.map((row) =>
      this.numberOf(row.flatMap(([name, file, line]) => [this.functions.intern(name), renumber(file), line])),
    );
    this.ofChunk.load(chunks, numbers);
    this.truncated = truncated;
  }

  /** `row` has the function, the file and the line of each frame. */
  private numberOf(row: number[]): number {
    const known = this.keys.all.length;
    const number = this.keys.intern(row.join());
    if (number < 0) return this.giveUp();
    if (number === known) {
      this.ranges.push(this.frames.length / 3, row.length / 3);
      this.frames.push(...row);
    }
    return number + 1;
  }

  private giveUp(): 0 {
    this.truncated = true;
    return 0;
  }
}
