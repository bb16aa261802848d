import type { HeapImage, Locator } from '../allocator/heap.ts';
import type { ScriptError, ScriptResult } from '../types.ts';
import type { Engine } from './callbacks.ts';
import type { Job } from './job.ts';

/** How a script ended by itself. Everything else that ends a job is a thrown `Stop`. */
export type Completion =
  /** The interpreter has charged `result` to `job.output`. */
  | { kind: 'returned'; result: ScriptResult }
  /** The line is taken from `locate()`, so leave the interpreter where it called exit. */
  | { kind: 'exited'; exitCode: number }
  | { kind: 'error' | 'syntax_error'; error: ScriptError };

/** An interpreter's part of an image. It adds plain data of its own. */
export interface SavedInterpreter {
  heap: HeapImage;
  sizeBytes: number;
}

/**
 * What a language provides; `createSandbox` adds the rest. For each job the calls are `reset` or `restore`, `execute`,
 * perhaps `save` and `close` if `execute` returned, and `release`. `locate` and `callStack` must still answer after a
 * `Stop` has passed through.
 */
export interface Interpreter extends Engine, Locator {
  /** Goes back to the state just after start-up, with `heap.restore`, and guards of this size. */
  reset(guardBytes: number): void;
  /** Goes back to what `save` gave. If the language cannot be kept, this follows `save` with no `release` between. */
  restore(saved: SavedInterpreter): void;
  /** Follows `job.plan`, if there is one. */
  execute(job: Job): Completion;
  save(heap: HeapImage): SavedInterpreter;
  /**
   * Ends the interpreter as the stock one would on exit. With `job.script.debug.leaks` it must free all that it owns;
   * otherwise it may skip whatever the script could not observe. The dump and figures have been taken by now.
   */
  close(job: Job): void;
  /** Lets go of the job, and of memory too large to keep. */
  release(): void;
}
