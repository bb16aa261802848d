import type { Heap } from '../allocator/heap.ts';

/** What a job's files are paid from. Either method may end the job by throwing a `Stop`. */
export interface Account {
  readonly heap: Heap;
  /** The address of a block of the kind `file`. It may collect garbage, but runs none of the script's code. */
  allocate(bytes: number): number;
  charge(steps: number): void;
  /** The time that the job sees. */
  nowSeconds(): number;
}
