// Lua 5.4: boots the state that every job starts from, and runs a job in it.
import { Heap, type Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import { clock, Exit, exit, pushArguments, returned, setGlobals } from '../lua/exchange.ts';
import { LuaFiles, moduleError } from '../lua/files.ts';
import { JSON_LIBRARY } from '../lua/json-library.ts';
import { KIND, KINDS } from '../lua/kinds.ts';
import { memoryLibrary } from '../lua/memory-library.ts';
import { expectType, type HostFunction, pushText, setField, TYPE, toText, typeName } from '../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../runtime/errors.ts';
import type { Completion, Interpreter } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import type { ScriptError } from '../types.ts';
import { Machine } from '../wasm/machine.ts';
import { ADDRESS, TABLE } from './abi.ts';
import { allocationImports } from './allocation.ts';
import type { Instance, LuaApi } from './api.ts';
import { writeCText } from './c-text.ts';
import { Compiler } from './compiler.ts';
import { HostFunctions } from './host-functions.ts';
import { LuaLocator } from './locator.ts';
import { numberImports } from './numbers.ts';
import { WasmStack } from './stack.ts';
import { GLOBAL, OBJECT, THREAD } from './structs.ts';
import { System } from './system.ts';

export interface LuaAssets {
  module: WebAssembly.Module;
  prelude: Uint8Array;
}

/** The main thread's stack: what the prelude returned, then the script's function and its results. */
const SLOT = { errorHandler: 1, randomSeed: 2, globals: 3, script: 4, results: 5 } as const;
const ALL_RESULTS = -1;
const MAX_MODULE_NAME_BYTES = 1024;

interface Run {
  job: Job;
  files: LuaFiles;
  /** What the message handler last saw. */
  failure: ScriptError | null;
  exit: Exit | null;
}

export class LuaInterpreter implements Interpreter, Instance {
  readonly heap = new Heap(KINDS);
  private readonly stack = new WasmStack(this, this.heap.layout);
  private readonly locator = new LuaLocator(this, this.heap);
  private readonly compiler = new Compiler(this, this.heap.layout);
  private readonly system = new System(this.heap.layout, () => this.run.job);
  private readonly hostFunctions = new HostFunctions(this, this.stack, () => this.run.job);
  /** Its state is the main thread. */
  private readonly machine: Machine<LuaApi, number>;
  private current: Run | null = null;

  constructor({ module, prelude }: LuaAssets) {
    const host = {
      ...allocationImports(this.heap, this.locator, () => this.run.job),
      ...numberImports(this.heap.layout),
      ...this.system.imports,
      call: this.hostFunctions.call,
      readSource: this.compiler.readSource,
    };
    const boot = (api: LuaApi): number => this.boot(api, prelude);
    this.machine = new Machine({ module, heap: this.heap, imports: { host }, bounds: () => ADDRESS, boot });
  }

  get exports(): LuaApi {
    return this.machine.exports;
  }

  unmetered<Result>(call: () => Result): Result {
    return this.machine.unmetered(call);
  }

  locate(): Position {
    return this.locator.locate();
  }

  callStack(maxFrames: number): Frame[] {
    return this.locator.callStack(maxFrames);
  }

  pendingSteps(): number {
    return this.machine.pendingSteps();
  }

  reset(guardBytes: number): void {
    this.machine.reset(guardBytes);
  }

  execute(job: Job): Completion {
    const run: Run = { job, files: new LuaFiles(job), failure: null, exit: null };
    this.current = run;
    this.locator.begin(run.files);
    this.heap.locator = this.locator;
    this.machine.start(job);
    try {
      return this.runScript(run);
    } catch (thrown) {
      if (!(thrown instanceof Exit)) throw thrown;
      run.exit = thrown;
      return { kind: 'exited', exitCode: thrown.code };
    }
  }

  close(job: Job): void {
    const { exit } = this.run;
    // Closing frees every block, one by one, and all that a script could see of it is its finalizers.
    if (!job.script.debug.leaks && !(exit === null ? this.hasFinalizers() : exit.closes)) return;
    for (;;) {
      try {
        this.heap.layout.view.setInt32(ADDRESS.running, 0, true);
        this.exports.lua_close(this.machine.state);
        return;
      } catch (thrown) {
        if (!(thrown instanceof Exit)) throw thrown;
        if (thrown.code !== 0) job.warn(`a finalizer called os.exit(${thrown.code}) after the script had ended`);
        if (!job.script.debug.leaks && !thrown.closes) return;
      }
    }
  }

  release(): void {
    this.current = null;
    this.locator.begin(null);
    this.compiler.reset();
    this.system.reset();
    this.machine.release();
  }

  private get run(): Run {
    if (this.current === null) throw new Error('Lua called the host while no job was running');
    return this.current;
  }

  private boot(api: LuaApi, prelude: Uint8Array): number {
    const { stack, hostFunctions } = this;
    api.__wasm_call_ctors();
    const L = api.lua_newstate(0, 0);
    stack.L = L;
    api.luaL_openlibs(L);
    api.lua_setwarnf(L, TABLE.warningsOff, L);
    const compiled = this.compiler.compile(L, '=[prelude]', prelude);
    hostFunctions.clear();
    hostFunctions.pushLibrary({ clock, exit, findModule: this.findModule, noteError: this.noteError });
    hostFunctions.pushLibrary(JSON_LIBRARY);
    setField(stack, 'null', () => stack.pushJsonNull());
    hostFunctions.pushLibrary(memoryLibrary(KIND.raw, () => this.exports.collect(stack.L)));
    if (!compiled || api.lua_pcallk(L, 3, SLOT.globals, 0, 0, 0) !== 0) {
      throw new Error(`The Lua prelude failed: ${toText(stack, 1, MAX_ERROR_BYTES)}`);
    }
    api.collect(L);
    return L;
  }

  private runScript(run: Run): Completion {
    const { job, files } = run;
    const { stack, exports: api } = this;
    const L = this.machine.state;
    stack.L = L;
    stack.pushValue(SLOT.randomSeed);
    stack.pushInteger(job.script.seed);
    api.lua_callk(L, 1, 0, 0, 0);
    setGlobals(stack, job);
    if (!this.compiler.compile(L, `@${job.script.name}`, files.scriptCode())) {
      return { kind: 'syntax_error', error: this.errorOnTop('') };
    }
    stack.pushValue(SLOT.script);
    if (api.lua_pcallk(L, pushArguments(stack, job), ALL_RESULTS, SLOT.errorHandler, 0, 0) !== 0) {
      // Lua calls no handler for an error in the handler.
      return { kind: 'error', error: run.failure ?? this.errorOnTop('') };
    }
    this.locator.noteReturn(L, stack.identity(SLOT.script));
    return returned(stack, job, SLOT.results);
  }

  private errorOnTop(traceback: string): ScriptError {
    const message = toText(this.stack, -1, MAX_ERROR_BYTES);
    return { message, ...(this.run.files.positionIn(message) ?? this.heap.here()), traceback };
  }

  /** The message handler, which runs while the failed frames still stand. It words errors as `lua` does. */
  private readonly noteError: HostFunction = (stack) => {
    const api = this.exports;
    const { L } = this.stack;
    api.luaL_traceback(L, L, 0, 1);
    const traceback = toText(stack, -1, MAX_ERROR_BYTES);
    const type = stack.type(1);
    if (type === TYPE.string || type === TYPE.number) {
      this.stack.pushValue(1);
    } else {
      const described = api.luaL_callmeta(L, 1, writeCText(this.heap.layout, ADDRESS.scratch, '__tostring')) !== 0;
      // `__tostring` has failed, and this handler has seen that error too.
      if (this.heap.layout.view.getInt32(ADDRESS.unwinding, true) !== 0) return 0;
      if (!described || stack.type(-1) !== TYPE.string) pushText(stack, `(error object is a ${typeName(type)} value)`);
    }
    this.run.failure = this.errorOnTop(traceback);
    stack.setTop(1);
    return 1;
  };

  /** A member of `package.searchers`. */
  private readonly findModule: HostFunction = (stack) => {
    expectType(stack, 'require', 1, TYPE.string);
    const { files } = this.run;
    const name = toText(stack, 1, MAX_MODULE_NAME_BYTES);
    const file = files.findModule(name);
    if (file === null) {
      pushText(stack, `no module '${name}' among the job's modules`);
      return 1;
    }
    if (!this.compiler.compile(this.stack.L, `@${file}`, files.moduleCode(file))) {
      throw moduleError(name, file, toText(stack, -1, MAX_ERROR_BYTES));
    }
    pushText(stack, file);
    return 2;
  };

  /** The standard files and library buffers have finalizers too, but only a table's can be the script's. */
  private hasFinalizers(): boolean {
    const { view } = this.heap.layout;
    const global = view.getInt32(this.machine.state + THREAD.global, true);
    return [GLOBAL.finalizable, GLOBAL.toFinalize].some((list) => {
      let object = view.getInt32(global + list, true);
      for (let left = this.heap.currentPackets; object !== 0 && left > 0; left--) {
        if (view.getUint8(object + OBJECT.tag) === TYPE.table) return true;
        object = view.getInt32(object + OBJECT.next, true);
      }
      return false;
    });
  }
}
