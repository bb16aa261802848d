// Lets Lua call functions that are written in TypeScript.
import { type HostFunction, LuaError, pushText, setField } from '../lua/stack.ts';
import type { Job } from '../runtime/job.ts';
import { MemoryUsageError } from '../runtime/memory-controls.ts';
import { MAX_HOST_FUNCTIONS, TABLE } from './abi.ts';
import type { Instance } from './api.ts';
import type { WasmStack } from './stack.ts';

const STEPS_PER_CALL = 32;
/** Making a JavaScript error takes microseconds. */
const STEPS_PER_ERROR = 1024;

export class HostFunctions {
  private readonly instance: Instance;
  private readonly stack: WasmStack;
  private readonly job: () => Job;
  private readonly bySlot: HostFunction[] = [];

  constructor(instance: Instance, stack: WasmStack, job: () => Job) {
    this.instance = instance;
    this.stack = stack;
    this.job = job;
  }

  /** Before a boot. Every boot adds the same functions in the same order, so older snapshots stay good. */
  clear(): void {
    this.bySlot.length = 0;
  }

  /** Pushes a table of the functions. */
  pushLibrary(library: Readonly<Record<string, HostFunction>>): void {
    const { stack } = this;
    stack.pushTable();
    for (const [name, hostFunction] of Object.entries(library)) {
      const slot = this.bySlot.push(hostFunction) - 1;
      if (slot === MAX_HOST_FUNCTIONS) throw new Error(`The module has room for ${MAX_HOST_FUNCTIONS} host functions`);
      setField(stack, name, () => this.instance.exports.lua_pushcclosure(stack.L, TABLE.firstHostFunction + slot, 0));
    }
  }

  /** The import that each of them is called through. */
  readonly call = (L: number, slot: number): number => {
    const { stack } = this;
    const job = this.job();
    const caller = stack.L;
    stack.L = L;
    try {
      job.charge(STEPS_PER_CALL);
      return (this.bySlot[slot] as HostFunction)(stack, job);
    } catch (thrown) {
      if (!(thrown instanceof LuaError || thrown instanceof MemoryUsageError)) throw thrown;
      job.charge(STEPS_PER_ERROR);
      const api = this.instance.exports;
      stack.setTop(0);
      api.luaL_where(L, 1);
      pushText(stack, thrown.message);
      api.lua_concat(L, 2);
      // This returns, with the unwinding flag set.
      return api.lua_error(L);
    } finally {
      stack.L = caller;
    }
  };
}
