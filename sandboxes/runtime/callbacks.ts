// What a job needs of its interpreter, and what its files and memory controls need of it, so that none imports its owner.
import type { Heap } from '../allocator/heap.ts';
import type { Stop } from '../allocator/stop.ts';
import type { Entry } from '../files/entry.ts';
import type { FileTree } from '../files/tree.ts';
import type { GraphBuilder } from '../graph/walker.ts';
import type { Script } from '../types.ts';
import type { Given } from './given.ts';
import type { Output } from './output.ts';

/** The interpreter, as a running job calls back into it. */
export interface Engine {
  /** One of its kinds is `file`. */
  readonly heap: Heap;
  /** A folder whose entries every job sees at the root of its files. */
  readonly sharedFiles?: Entry;
  /** Adds what the language makes of the request's files to a new tree. */
  addFiles?(job: JobServices, tree: FileTree): void;
  /** Frees garbage before a file is refused memory, in the middle of any operation. It runs none of the script's code. */
  collectGarbage?(): void;
  /**
   * Lists the roots, and through them all that the interpreter holds, apart from the job's files and raw blocks. Like
   * `locate`, it must answer at any check-in and after a `Stop`. Without it, a job has no holders.
   */
  walkHeap?(graph: GraphBuilder): void;
  /** Steps run since the interpreter last called `job.tick`. */
  pendingSteps(): number;
}

/** The job, as its files and its memory controls use it. `Job` describes each. */
export interface JobServices {
  readonly script: Script;
  readonly given: Given;
  readonly heap: Heap;
  readonly output: Output;
  charge(steps: number): void;
  nowSeconds(): number;
  outOfMemory(requestedBytes?: number): Stop;
  readStdin(into: Uint8Array): number;
  warn(warning: string): void;
}
