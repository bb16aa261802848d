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
}

/** Tags are numbered from 1; 0 is none. */
export class Tags {
  readonly names = new Names(MAX_TAGS);
  readonly ofChunk = new ChunkNumbers();
  current = 0;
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
    const known = this.keys.all.length;
    const number = this.keys.intern(row.join());
    if (number < 0) return this.giveUp();
    if (number === known) {
      this.ranges.push(this.frames.length / 3, stack.length);
      this.frames.push(...row);
    }
    return number + 1;
  }

  private giveUp(): 0 {
    this.truncated = true;
    return 0;
  }
}
