// V8 collects when a thread allocates, so one that has gone quiet keeps whatever large jobs left behind.
import { performance } from 'node:perf_hooks';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LOOK_EVERY_MS = 15_000;
const WORTH_COLLECTING_BYTES = 32 * 2 ** 20;
/** A thread that is busier than this collects by itself, and should not be paused. */
const QUIET_UTILIZATION = 0.1;

let collect: (() => void) | undefined;

/** Collects this thread's garbage now. */
export function collectGarbage(): void {
  if (collect === undefined) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

let sharedGarbageBytes = 0;

/** V8 does not count shared memory, which images have, so no amount of it makes V8 collect. */
export function countSharedGarbage(bytes: number): void {
  sharedGarbageBytes += bytes;
  if (sharedGarbageBytes < WORTH_COLLECTING_BYTES) return;
  sharedGarbageBytes = 0;
  collectGarbage();
}

function heldBytes(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/** For a thread with an event loop: collects whenever it is quiet and holds much more than it once did. */
export function collectWhenQuiet(): NodeJS.Timeout {
  let leastBytes = heldBytes();
  let lastLook = performance.eventLoopUtilization();
  return setInterval(() => {
    const isQuiet = performance.eventLoopUtilization(lastLook).utilization < QUIET_UTILIZATION;
    if (isQuiet && heldBytes() > leastBytes + WORTH_COLLECTING_BYTES) collectGarbage();
    leastBytes = Math.min(leastBytes, heldBytes());
    lastLook = performance.eventLoopUtilization();
  }, LOOK_EVERY_MS).unref();
}
