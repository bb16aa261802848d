// Lua 5.3: runs a job on a private copy of fengari.
import { Heap, type HeapImage, type Position } from '../allocator/heap.ts';
import { Stop } from '../allocator/stop.ts';
import { type Frame, MIN_GUARD_BYTES } from '../allocator/types.ts';
import { Exit, pushArguments, returned, setGlobals } from '../lua/exchange.ts';
import { LuaFiles } from '../lua/files.ts';
import { setHostTable } from '../lua/host-library.ts';
import { KINDS } from '../lua/kinds.ts';
import { pathFromEnv } from '../lua/search-path.ts';
import { pushText, setField, TYPE, toText, typeName } from '../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../runtime/errors.ts';
import type { Code } from '../runtime/given.ts';
import type { Completion, Interpreter, SavedInterpreter } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import type { ScriptError } from '../types.ts';
import { Baseline } from './baseline.ts';
import { ALL_RESULTS, type LibraryFunction, REGISTRY, type Thread } from './fengari.ts';
import { Hooks } from './hooks.ts';
import { callerFunction } from './libraries/host.ts';
import { compile } from './libraries/loading.ts';
import { Libraries } from './libraries/open.ts';
import { FengariLocator } from './locator.ts';
import { ObjectHeap } from './memory/object-heap.ts';
import { Meter } from './meter.ts';
import type { FengariSource } from './private-copy.ts';
import { FengariStack } from './stack.ts';

/** The main thread's stack. The script's function gives way to its results. */
const SLOT = { errorHandler: 1, results: 2 } as const;
/** In the registry, between a setup and its job: the script, compiled. */
const STORED_SCRIPT = '_SCRIPT';
/** The heap's memory never shrinks, so one that has spanned more than this is dropped. */
const MAX_KEPT_BYTES = 4 * 2 ** 20;

export interface FengariAssets {
  source: FengariSource;
  /** The Lua sources of the built-in modules. */
  builtIns: Record<string, Uint8Array>;
}

interface Run {
  job: Job;
  files: LuaFiles;
  /** What the message handler last saw. */
  failure: ScriptError | null;
}

const newMemory = (): WebAssembly.Memory => new WebAssembly.Memory({ initial: 1 });

export class FengariInterpreter implements Interpreter {
  readonly heap = new Heap(KINDS);
  private readonly meter = new Meter();
  private readonly objectHeap = new ObjectHeap(this.heap, this.meter);
  private readonly locator: FengariLocator = new FengariLocator(this.objectHeap, () => this.hooks.lua);
  private readonly hooks: Hooks;
  private readonly libraries: Libraries;
  /** Holds the blocks' headers and guards, and the bytes of raw blocks. */
  private memory = newMemory();
  private readonly usual: Baseline;
  private baseline: Baseline;
  private current: Run | null = null;

  constructor({ source, builtIns }: FengariAssets) {
    this.hooks = new Hooks(source, this.objectHeap, this.locator, () => this.run.job);
    this.libraries = new Libraries(this.hooks, () => this.run.files, builtIns);
    this.baseline = this.usual = new Baseline(this.hooks, this.libraries, this.memory, MIN_GUARD_BYTES);
    this.usual.restore(this.memory);
  }

  locate(): Position {
    return this.locator.locate();
  }

  callStack(maxFrames: number): Frame[] {
    return this.locator.callStack(maxFrames);
  }

  pendingSteps(): number {
    return this.meter.pendingSteps();
  }

  collectGarbage(): void {
    this.objectHeap.collect();
  }

  /** `release` has put the usual baseline back already. */
  reset(guardBytes: number): void {
    if (guardBytes === MIN_GUARD_BYTES) return;
    this.baseline = new Baseline(this.hooks, this.libraries, this.memory, guardBytes);
    this.baseline.restore(this.memory);
  }

  /** The objects are on the JavaScript heap, and stay there for the job that follows at once. */
  save(heap: HeapImage): SavedInterpreter {
    return { heap, sizeBytes: 0 };
  }

  restore({ heap }: SavedInterpreter): void {
    this.heap.restore(this.memory, heap);
    this.libraries.resetStreams();
  }

  execute(job: Job): Completion {
    const run: Run = { job, files: new LuaFiles(job, this.current?.files.spellings ?? null), failure: null };
    this.current = run;
    this.locator.begin(run.files);
    this.hooks.random.seed(job.script.seed);
    this.heap.locator = this.locator;
    this.meter.start(job);
    try {
      const completion = this.runScript(run);
      return job.plan?.runs === 'setup' && completion.kind === 'returned'
        ? this.storeScript(job, completion)
        : completion;
    } catch (thrown) {
      if (thrown instanceof Exit) return { kind: 'exited', exitCode: thrown.code };
      if (!(thrown instanceof Error) || thrown.message.includes('call stack')) throw thrown;
      // One of fengari's assertions, or V8 out of memory for an array. The next job uses nothing that it left.
      throw new Stop('internal_error', `the interpreter crashed: ${thrown.message}`);
    }
  }

  /** No finalizer ever runs, so only the report of leaks could tell that the state was closed. */
  close(job: Job): void {
    if (job.script.debug.leaks) this.objectHeap.freeAll();
  }

  release(): void {
    const { highWater } = this.heap.arena;
    if (highWater > MAX_KEPT_BYTES) this.memory = newMemory();
    else this.heap.layout.bytes.fill(0, 0, highWater);
    this.current = null;
    this.meter.start(null);
    this.locator.begin(null);
    this.libraries.reset();
    this.baseline = this.usual;
    this.usual.restore(this.memory);
  }

  private get run(): Run {
    if (this.current === null) throw new Error('Lua called the host while no job was running');
    return this.current;
  }

  private runScript(run: Run): Completion {
    const { job } = run;
    const { lua } = this.hooks;
    const L = this.objectHeap.mainThread ?? this.baseline.start();
    const stack = new FengariStack(this.hooks, L);
    lua.lua_pushcclosure(L, this.noteError, 0);
    lua.lua_pushglobaltable(L);
    setGlobals(stack, job);
    setHostTable(stack, job, () => lua.lua_pushcclosure(L, callerFunction(this.hooks), 1));
    const path = pathFromEnv(job, '5_3');
    if (path !== undefined) {
      lua.lua_getfield(L, -1, 'package');
      setField(stack, 'path', () => pushText(stack, path));
    }
    stack.setTop(SLOT.errorHandler);
    if (job.plan?.runs === 'stored') lua.lua_getfield(L, REGISTRY, STORED_SCRIPT);
    else if (!this.compile(L, job.script)) return { kind: 'syntax_error', error: this.errorOnTop(stack, '') };
    if (lua.lua_pcall(L, pushArguments(stack, job), ALL_RESULTS, SLOT.errorHandler) !== 0) {
      // Lua calls no handler for an error in the handler.
      return { kind: 'error', error: run.failure ?? this.errorOnTop(stack, '') };
    }
    return returned(stack, job, SLOT.results);
  }

  private compile(L: Thread, code: Code): boolean {
    return compile(this.hooks.lua, L, `@${code.name}`, this.run.files.scriptCode(code));
  }

  /** Ends a setup that has returned. */
  private storeScript(job: Job, completion: Completion): Completion {
    const L = this.objectHeap.mainThread as Thread;
    const stack = new FengariStack(this.hooks, L);
    stack.setTop(0);
    this.locator.enter(this.heap.fileNumber(job.given.name));
    if (!this.compile(L, job.given)) return { kind: 'syntax_error', error: this.errorOnTop(stack, '') };
    this.hooks.lua.lua_setfield(L, REGISTRY, STORED_SCRIPT);
    this.objectHeap.collect();
    return completion;
  }

  private errorOnTop(stack: FengariStack, traceback: string): ScriptError {
    const message = toText(stack, -1, MAX_ERROR_BYTES);
    return { message, ...(this.run.files.positionIn(message) ?? this.heap.here()), traceback };
  }

  /** The message handler, which runs while the failed frames still stand. It words errors as `lua` does. */
  private readonly noteError: LibraryFunction = (L) => {
    const { lua } = this.hooks;
    const stack = new FengariStack(this.hooks, L);
    stack.setTop(1);
    lua.luaL_traceback(L, L, null, 1);
    const traceback = toText(stack, -1, MAX_ERROR_BYTES);
    const type = stack.type(1);
    if (type === TYPE.string || type === TYPE.number) {
      lua.lua_pushvalue(L, 1);
    } else if (!lua.luaL_callmeta(L, 1, '__tostring') || stack.type(-1) !== TYPE.string) {
      pushText(stack, `(error object is a ${typeName(type)} value)`);
    }
    this.run.failure = this.errorOnTop(stack, traceback);
    stack.setTop(1);
    return 1;
  };
}
