// The imports through which Lua allocates. glue/memory.c is their other end.
import type { Heap } from '../allocator/heap.ts';
import { KIND } from '../lua/kinds.ts';
import type { Job } from '../runtime/job.ts';
import type { LuaLocator } from './locator.ts';

const PROTOTYPE_KIND = KIND.prototype;
/** Allocating is host work, which the meter does not see. So the clock is read whenever these bits of the count are 0. */
const POLL_MASK = 0x3ff;

export interface AllocationImports {
  allocate(size: number, kind: number): number;
  resize(address: number, size: number): number;
  free(address: number): void;
  outOfMemory(): never;
  hasRoom(bytes: number): boolean;
  paceCollector(debtBytes: number, hasFinalizersDue: number): number;
}

export function allocationImports(heap: Heap, locator: LuaLocator, job: () => Job): AllocationImports {
  return {
    allocate(size, kind) {
      if (kind === PROTOTYPE_KIND) locator.forget();
      if ((heap.totalMallocs & POLL_MASK) === 0) heap.poll();
      return heap.allocate(size >>> 0, kind);
    },
    resize: (address, size) => heap.resize(address, size >>> 0),
    free: (address) => heap.free(address),
    outOfMemory() {
      throw job().outOfMemory();
    },
    hasRoom: (bytes) => heap.limitBytes - heap.currentBytes >= bytes,

    // Left alone, Lua waits for its heap to double, and near the limit only the emergency collection would ever run.
    // That one calls no finalizers, so it can free nothing that has one. A negative debt is the wait in bytes.
    paceCollector(debtBytes, hasFinalizersDue) {
      const halfTheRoom = (heap.limitBytes - heap.currentBytes) >> 1;
      // The floor keeps a script that is close to its limit from collecting all the time.
      const waitBytes = hasFinalizersDue === 0 ? Math.max(halfTheRoom, heap.limitBytes >> 4) : halfTheRoom >> 3;
      return Math.max(debtBytes, -waitBytes);
    },
  };
}
