// Lets Lua call functions that are written in TypeScript. glue/host.c is the other end.
import { type HostFunction, LuaError, pushText, setField } from '../lua/stack.ts';
import type { Job } from '../runtime/job.ts';
import { MemoryUsageError } from '../runtime/memory-controls.ts';
import type { Instance } from './api.ts';
import type { WasmStack } from './stack.ts';

export type Library = Readonly<Record<string, HostFunction>>;

const STEPS_PER_CALL = 32;
/** Making a JavaScript error takes microseconds. */
const STEPS_PER_ERROR = 1024;
const FAILED = -1;

export class HostFunctions {
  private readonly instance: Instance;
  private readonly stack: WasmStack;
  private readonly job: () => Job;
  /** Fixed from the start, so that no job's addresses depend on what an earlier one required. */
  private readonly bySlot: HostFunction[];

  constructor(instance: Instance, stack: WasmStack, job: () => Job, libraries: readonly Library[]) {
    this.instance = instance;
    this.stack = stack;
    this.job = job;
    this.bySlot = [...new Set(libraries.flatMap((library) => Object.values(library)))];
  }

  /** Pushes a table of the functions of one of the constructor's libraries. */
  pushLibrary(library: Library): void {
    const { stack } = this;
    stack.pushTable();
    for (const [name, hostFunction] of Object.entries(library)) {
      setField(stack, name, () => {
        if (this.instance.exports.pushHostFunction(stack.L, this.bySlot.indexOf(hostFunction)) !== 0) return;
        throw new Error(`The Lua module has no room for the host function ${name}`);
      });
    }
  }

  /** The import that each of them is called through. */
  readonly call = (L: number, slot: number): number => {
    const hostFunction = this.bySlot[slot];
    if (hostFunction === undefined) throw new WebAssembly.RuntimeError('no such host function');
    return this.run(L, hostFunction);
  };

  /** Runs it on the thread `L`. An error that the script may catch is left on the stack, for the C to raise. */
  run(L: number, hostFunction: HostFunction): number {
    const { stack } = this;
    const job = this.job();
    const caller = stack.L;
    stack.L = L;
    try {
      job.charge(STEPS_PER_CALL);
      return hostFunction(stack, job);
    } catch (thrown) {
      if (!(thrown instanceof LuaError || thrown instanceof MemoryUsageError)) throw thrown;
      job.charge(STEPS_PER_ERROR);
      stack.setTop(0);
      pushText(stack, thrown.message);
      return FAILED;
    } finally {
      stack.L = caller;
    }
  }
}
