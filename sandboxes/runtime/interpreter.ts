import type { Locator } from '../allocator/heap.ts';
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

/**
 * What a language provides; `createSandbox` adds the rest. For each job the calls are `reset`, `execute`, `close` if
 * `execute` returned, and `release`. `locate` and `callStack` must still answer after a `Stop` has passed through.
 */
export interface Interpreter extends Engine, Locator {
  /** Goes back to the state just after start-up, with `heap.restore`, and guards of this size. */
  reset(guardBytes: number): void;
  execute(job: Job): Completion;
  /**
   * Ends the interpreter as the stock one would on exit. With `job.script.debug.leaks` it must free all that it owns;
   * otherwise it may skip whatever the script could not observe. The dump and figures have been taken by now.
   */
  close(job: Job): void;
  /** Lets go of the job, and of memory too large to keep. */
  release(): void;
}
