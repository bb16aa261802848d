// Each job of a kept interpreter has a name of its own in dumps. This keeps their number bounded.
import type { Heap } from '../allocator/heap.ts';
import { EARLIER_JOBS } from '../allocator/types.ts';
import type { Past } from './plan.ts';

export { EARLIER_JOBS };
export const MAX_JOB_NAMES = 256;
const NAMES_AFTER_DROPPING = 192;

export type JobNames = Pick<Past, 'fileNames' | 'jobNames'>;

/**
 * Makes room for one more, if there is none. The names that hold the most memory stay, and the heap's blocks are given
 * their new numbers. Code that can still run has blocks of its own.
 */
export function makeRoomForName(heap: Heap, past: Past): JobNames {
  if (past.jobNames.length < MAX_JOB_NAMES) return past;
  const { layout } = heap;
  const bytesByFile = new Float64Array(past.fileNames.length);
  heap.forEachLive((chunk) => {
    (bytesByFile[layout.file(chunk)] as number) += layout.spanOf(layout.size(chunk));
  });
  const bytesByName = new Map(past.fileNames.map((name, file) => [name, bytesByFile[file] as number]));
  const bytesOf = (name: string): number => bytesByName.get(name) ?? 0;
  const dropped = new Set(
    past.jobNames
      .toSorted((left, right) => bytesOf(right) - bytesOf(left))
      .filter((name, rank) => rank >= NAMES_AFTER_DROPPING || bytesOf(name) === 0),
  );
  const fileNames = [...new Set([...past.fileNames.filter((name) => !dropped.has(name)), EARLIER_JOBS])];
  const numbers = new Map(fileNames.map((name, file) => [name, file]));
  const renumbered = past.fileNames.map((name) => numbers.get(dropped.has(name) ? EARLIER_JOBS : name) as number);
  heap.forEachLive((chunk) => layout.setFile(chunk, renumbered[layout.file(chunk)] ?? 0));
  return { fileNames, jobNames: past.jobNames.filter((name) => !dropped.has(name)) };
}
