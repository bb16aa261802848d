import { Heap } from '../../sandboxes/allocator/heap.ts';
import { Stop } from '../../sandboxes/allocator/stop.ts';

export const BASE = 1024;

/** A heap on a memory of its own. The "script" is on the line that `position` says. */
export function createHeap(limitBytes: number, guardBytes = 8) {
  const heap = new Heap(['first', 'second']);
  const position = { file: 0, line: 1 };
  const memory = new WebAssembly.Memory({ initial: 1 });
  heap.format(memory, BASE, guardBytes);
  heap.begin(limitBytes, 'script', { locate: () => position, callStack: () => [] });
  return { heap, position, memory };
}

/** The report of the corruption that `act` meets. */
export function reportOf(act: () => unknown): string {
  try {
    act();
  } catch (thrown) {
    if (thrown instanceof Stop && thrown.status === 'heap_corruption') return thrown.message;
    throw thrown;
  }
  return 'no damage was noticed';
}
