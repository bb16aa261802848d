import type { Heap } from '../../allocator/heap.ts';
import type { Meter } from '../meter.ts';
import type { Tracked, Value } from '../values.ts';

/** What a string, a table, a stack or a buffer pays for its blocks with. `ObjectHeap` describes each member. */
export interface Funds {
  readonly heap: Heap;
  readonly meter: Meter;
  readonly pinned: Value[];
  adopt(object: Tracked, tag: number, bytes: number, kind: number): void;
  disown(object: Tracked): void;
  resize(address: number, bytes: number, kind: number): number;
}
