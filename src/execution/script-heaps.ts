// Bounds the languages that keep a job's data on the worker's JavaScript heap.
//
// V8 ends only the worker when a heap fills a little at a time. But Node then gives it just 16 MiB more to stop in, and
// if one allocation needs more, as a growing table's does, V8 aborts the process. So no job may get that far: a
// worker's heap is made large enough for what the machine can hold, and a larger limit is refused.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import type { Language } from '../../sandboxes/types.ts';
import { MIB } from '../model/size.ts';
import { machineMemoryBytes } from '../support/machine.ts';

/** The rest is for the queue, the reports and the process itself, as with the default budget. */
const JOBS_SHARE_OF_MACHINE = 2 / 3;
/** Of a worker's heap, for V8's young generation, the interpreters, a request and its result. */
const HEAP_RESERVE_BYTES = 128 * MIB;
const GARBAGE_SHARE_OF_MACHINE = 1 / 32;

type Sized = Pick<Language, 'realBytesPerByte'>;

const wholeMib = (bytes: number): number => Math.max(0, Math.floor(bytes / MIB)) * MIB;

/** What the limits of the language's running jobs may add up to on this machine. */
export function capacityBytes({ realBytesPerByte }: Sized): number {
  if (realBytesPerByte === undefined) return Infinity;
  return wholeMib((JOBS_SHARE_OF_MACHINE * machineMemoryBytes()) / realBytesPerByte);
}

/** The largest limit of one job, on a worker whose heap may grow to `heapLimitBytes`. */
export function maxLimitBytes(language: Sized, heapLimitBytes = Infinity): number {
  const { realBytesPerByte } = language;
  if (realBytesPerByte === undefined) return MAX_LIMIT_BYTES;
  const inHeap = wholeMib((heapLimitBytes - HEAP_RESERVE_BYTES) / realBytesPerByte);
  return Math.min(MAX_LIMIT_BYTES, capacityBytes(language), inHeap);
}

/** A worker that may hold more garbage than this collects it before the job's lease is returned. */
export function maxGarbageBytes(): number {
  return GARBAGE_SHARE_OF_MACHINE * machineMemoryBytes();
}

/** Answers the heap limit to start workers with, or nothing if Node's own will do. */
export function makeRoomInWorkers(languages: readonly Sized[]): number | undefined {
  const dataBytes = Math.max(0, ...languages.map((each) => (each.realBytesPerByte ?? 0) * maxLimitBytes(each)));
  const neededBytes = dataBytes + HEAP_RESERVE_BYTES;
  if (dataBytes === 0 || getHeapStatistics().heap_size_limit >= neededBytes) return undefined;
  const neededMb = Math.ceil(neededBytes / MIB);
  // This flag overrides a worker's own setting. Only threads that start later see the change.
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ').replaceAll('_', '-');
  if (flags.includes('-max-old-space-size')) setFlagsFromString(`--max-old-space-size=${neededMb}`);
  return neededMb;
}
