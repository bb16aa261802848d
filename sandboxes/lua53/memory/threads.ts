// The charges for a thread's stack of values and for its call frames.
import type { Heap } from '../../allocator/heap.ts';
import { KIND } from '../../lua/kinds.ts';
import { MAX_STACK_SLOTS, type Thread } from '../fengari.ts';
import type { Funds } from './funds.ts';
import { BYTES } from './model.ts';

const MIN_FRAMES = 4;
/** More than the largest frame, for which fengari may have just made room. */
const SPARE_SLOTS = 512;
const SPARE_FRAMES = 16;

export function sizeStack(funds: Funds, thread: Thread, slots: number): void {
  thread.stackBlock = funds.resize(thread.stackBlock, slots * BYTES.stackSlot, KIND.stack);
}

export function addFrames(funds: Funds, thread: Thread): void {
  const frames = Math.max(MIN_FRAMES, thread.frames + (thread.frames >>> 1));
  thread.framesBlock = funds.resize(thread.framesBlock, frames * BYTES.frame, KIND.stack);
  thread.frames = frames;
}

/**
 * Gives back what a deep recursion left, which is garbage too. A block stays where it is when it shrinks, so this is
 * safe in the middle of a charge for the same one.
 */
export function trimThread(heap: Heap, thread: Thread): void {
  const { stack, ci } = thread;
  // A longer stack is reporting its overflow.
  if (stack === null || ci === null || stack.length > MAX_STACK_SLOTS) return;
  const frames = ci.depth + SPARE_FRAMES;
  if (thread.frames > 2 * frames) {
    heap.resize(thread.framesBlock, frames * BYTES.frame);
    thread.frames = frames;
  }
  let usedSlots = thread.top;
  for (let frame: typeof ci | null = ci; frame !== null; frame = frame.previous) {
    usedSlots = Math.max(usedSlots, frame.top);
  }
  const slots = usedSlots + SPARE_SLOTS;
  if (stack.length > 2 * slots) {
    heap.resize(thread.stackBlock, slots * BYTES.stackSlot);
    thread.stack_last -= stack.length - slots;
    stack.length = slots;
  }
}
