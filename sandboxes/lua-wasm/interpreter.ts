// A Lua in WebAssembly: boots the state that every job starts from, and runs a job in it.
import { Heap, type HeapImage, type Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import type { GraphBuilder } from '../graph/walker.ts';
import { BUILT_INS } from '../lua/built-ins.ts';
import type { Spellings } from '../lua/chunk-names.ts';
import { Exit, pushArguments, returned, setGlobals } from '../lua/exchange.ts';
import { LuaFiles } from '../lua/files.ts';
import { callCaller, setHostTable } from '../lua/host-library.ts';
import { JSON_LIBRARY } from '../lua/json-library.ts';
import { KIND, KINDS } from '../lua/kinds.ts';
import { memoryLibrary } from '../lua/memory-library.ts';
import { pathFromEnv } from '../lua/search-path.ts';
import { type HostFunction, pushText, setField, toText } from '../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../runtime/errors.ts';
import type { Code } from '../runtime/given.ts';
import type { Completion, Interpreter } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import type { ScriptError } from '../types.ts';
import { Machine, type Snapshot } from '../wasm/machine.ts';
import { allocationImports } from './allocation.ts';
import type { Instance, LuaApi } from './api.ts';
import { calendarImports } from './calendar.ts';
import { Compiler } from './compiler.ts';
import { HeapWalk } from './heap-walk.ts';
import { HostFunctions } from './host-functions.ts';
import { LastLocals } from './last-locals.ts';
import { LuaLocator } from './locator.ts';
import { moduleImports } from './modules.ts';
import { type Offsets, readOffsets } from './offsets.ts';
import { WasmStack } from './stack.ts';
import { streamImports } from './streams.ts';
import type { Structures } from './structures.ts';
import type { LuaVersion } from './version.ts';

export interface LuaAssets {
  module: WebAssembly.Module;
  prelude: Uint8Array;
  /** The code of the built-in modules that are written in Lua, by name. */
  builtIns: ReadonlyMap<string, Uint8Array>;
}

/** The main thread's stack: the message handler and what the prelude returned, then the script and its results. */
const SLOT = { errorHandler: 1, randomSeed: 2, package: 3, globals: 4, script: 5, results: 6 } as const;
const ALL_RESULTS = -1;

interface SavedLua extends Snapshot<number> {
  spellings: Spellings;
}

interface Run {
  job: Job;
  files: LuaFiles;
  /** What the message handler last saw. */
  failure: ScriptError | null;
  exit: Exit | null;
  /** Only with `debug.holders`. */
  lastLocals?: LastLocals;
}

export class LuaInterpreter implements Interpreter, Instance {
  readonly heap = new Heap(KINDS);
  readonly offsets: Offsets;
  private readonly version: LuaVersion;
  private readonly structures: Structures;
  private readonly stack: WasmStack;
  private readonly locator: LuaLocator;
  private readonly compiler: Compiler;
  private readonly memoryLibrary = memoryLibrary(KIND.raw, () => this.exports.collect(this.stack.L));
  private readonly hostFunctions: HostFunctions;
  /** Its state is the main thread. */
  private readonly machine: Machine<LuaApi, number>;
  private current: Run | null = null;
  /** Those of the job's image. */
  private spellings: Spellings | null = null;

  constructor({ module, prelude, builtIns }: LuaAssets, version: LuaVersion) {
    const { heap } = this;
    this.version = version;
    this.structures = version.structures(heap.layout);
    this.offsets = this.structures.at;
    this.stack = new WasmStack(this, heap.layout, version.hasOnlyFloats);
    this.locator = new LuaLocator(this, heap, this.structures);
    const compiler = new Compiler(this, this.stack, heap.layout);
    this.compiler = compiler;
    const job = (): Job => this.run.job;
    const ofModules = Object.values(BUILT_INS).map(({ functions }) => functions);
    const libraries = [version.osLibrary, JSON_LIBRARY, this.memoryLibrary, ...ofModules];
    const hostFunctions = new HostFunctions(this, this.stack, job, libraries);
    this.hostFunctions = hostFunctions;
    const host = {
      ...allocationImports(heap, this.locator, job),
      ...streamImports(heap, job),
      ...calendarImports(heap.layout, this.offsets, job),
      ...moduleImports({ layout: heap.layout, compiler, hostFunctions, builtIns, files: () => this.run.files }),
      ...compiler.imports,
      call: hostFunctions.call,
      callCaller: (L: number): number => hostFunctions.run(L, callCaller),
      noteError: (L: number): number => hostFunctions.run(L, this.noteError),
    };
    this.machine = new Machine({
      module,
      heap,
      imports: { host },
      bounds: (api: LuaApi) => ({ stackLow: 0, heapBase: api.__heap_base.value }),
      boot: (api) => this.boot(api, prelude),
    });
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

  collectGarbage(): void {
    this.exports.collectInPlace();
  }

  walkHeap(graph: GraphBuilder): void {
    const lastLocals = this.current?.lastLocals?.survivors(graph) ?? [];
    new HeapWalk(graph, this.structures).listRoots(this.machine.state, SLOT.script, lastLocals);
  }

  pendingSteps(): number {
    return this.machine.pendingSteps();
  }

  reset(guardBytes: number): void {
    this.machine.reset(guardBytes);
  }

  restore(saved: SavedLua): void {
    this.machine.restore(saved);
    this.spellings = saved.spellings;
  }

  save(heap: HeapImage): SavedLua {
    const snapshot = this.machine.save(heap);
    const { spellings } = this.run.files;
    return { ...snapshot, spellings, sizeBytes: snapshot.sizeBytes + spellings.sizeBytes };
  }

  execute(job: Job): Completion {
    const files = new LuaFiles(job, this.spellings, this.version.nameWidths);
    const run: Run = { job, files, failure: null, exit: null };
    // A later job cannot reach this one's locals, so they hold nothing in an image.
    if (job.script.debug.holders && !job.plan?.leavesImage) run.lastLocals = new LastLocals(this.heap, this.structures);
    this.current = run;
    this.locator.begin(run.files);
    this.heap.locator = this.locator;
    this.machine.start(job);
    let completion: Completion;
    try {
      completion = this.runScript(run);
      if (job.plan?.leavesImage) completion = this.suspend(job, completion);
    } catch (thrown) {
      if (!(thrown instanceof Exit)) throw thrown;
      run.exit = thrown;
      completion = { kind: 'exited', exitCode: thrown.code };
    }
    this.flushFiles(job);
    return completion;
  }

  close(job: Job): void {
    const { exit } = this.run;
    const L = this.machine.state;
    // Closing frees every block, one by one, and all that a script could see of it is its finalizers.
    if (!job.script.debug.leaks && !(exit === null ? this.exports.hasFinalizers(L) : exit.closes)) return;
    this.locator.noteScript(0);
    for (;;) {
      try {
        this.exports.closeState(L);
        return;
      } catch (thrown) {
        if (!(thrown instanceof Exit)) throw thrown;
        this.flushFiles(job);
        if (thrown.code !== 0) job.warn(`a finalizer called os.exit(${thrown.code}) after the script had ended`);
        if (!job.script.debug.leaks && !thrown.closes) return;
      }
    }
  }

  release(): void {
    this.current = this.spellings = null;
    this.locator.begin(null);
    this.compiler.reset();
    this.machine.release();
  }

  private get run(): Run {
    if (this.current === null) throw new Error('Lua called the host while no job was running');
    return this.current;
  }

  private boot(api: LuaApi, prelude: Uint8Array): number {
    const { stack, hostFunctions } = this;
    api._initialize();
    readOffsets(this.heap.layout, api.offsets(), this.offsets);
    const L = api.newState();
    stack.L = L;
    api.pushErrorHandler(L);
    const compiled = this.compiler.compile('=[prelude]', prelude);
    hostFunctions.pushLibrary(this.version.osLibrary);
    hostFunctions.pushLibrary(JSON_LIBRARY);
    setField(stack, 'null', () => stack.pushJsonNull());
    hostFunctions.pushLibrary(this.memoryLibrary);
    if (!compiled || api.lua_pcallk(L, 3, ALL_RESULTS, 0, 0, 0) !== 0) {
      throw new Error(`The Lua prelude failed: ${toText(stack, -1, MAX_ERROR_BYTES)}`);
    }
    api.keepLibraries(L);
    api.collect(L);
    return L;
  }

  private runScript(run: Run): Completion {
    const { job } = run;
    const { stack, exports: api } = this;
    const L = this.machine.state;
    stack.L = L;
    if (!job.plan?.keepsRandom) {
      stack.pushValue(SLOT.randomSeed);
      stack.pushInteger(job.script.seed);
      // A hook that an earlier job set may raise an error, which the script will then meet too.
      if (api.lua_pcallk(L, 1, 0, 0, 0, 0) !== 0) stack.setTop(SLOT.globals);
    }
    this.setSearchPath(job);
    setGlobals(stack, job);
    setHostTable(stack, job, () => api.bindCallerFunction(L));
    if (job.plan?.runs === 'stored') api.pushScript(L);
    else if (!this.compile(job.script)) return { kind: 'syntax_error', error: this.errorOnTop('') };
    this.locator.noteScript(stack.identity(SLOT.script));
    stack.pushValue(SLOT.script);
    if (api.lua_pcallk(L, pushArguments(stack, job), ALL_RESULTS, SLOT.errorHandler, 0, 0) !== 0) {
      // Lua calls no handler for an error in the handler.
      return { kind: 'error', error: run.failure ?? this.errorOnTop('') };
    }
    this.locator.noteReturn(L);
    run.lastLocals?.noteReturn(L, stack.identity(SLOT.script));
    return returned(stack, job, SLOT.results);
  }

  private compile(code: Code): boolean {
    return this.compiler.compile(`@${code.name}`, this.run.files.scriptCode(code));
  }

  /** Leaves the state as the next job expects it. After a setup, that has the script compiled, and no garbage. */
  private suspend(job: Job, completion: Completion): Completion {
    const { stack, locator, exports: api } = this;
    const L = this.machine.state;
    locator.noteScript(0);
    stack.setTop(SLOT.globals);
    if (job.plan?.runs === 'setup' && completion.kind === 'returned') {
      locator.enter(this.heap.fileNumber(job.given.name));
      if (!this.compile(job.given)) return { kind: 'syntax_error', error: this.errorOnTop('') };
      api.keepScript(L);
      api.collect(L);
    }
    api.forgetJob();
    return completion;
  }

  private errorOnTop(traceback: string): ScriptError {
    const message = toText(this.stack, -1, MAX_ERROR_BYTES);
    return { message, ...(this.run.files.positionIn(message) ?? this.heap.here()), traceback };
  }

  /** glue/job.c has pushed the traceback and the message. */
  private readonly noteError: HostFunction = (stack) => {
    this.run.failure = this.errorOnTop(toText(stack, -2, MAX_ERROR_BYTES));
    this.run.lastLocals?.noteError(this.machine.state);
    return 0;
  };

  private setSearchPath(job: Job): void {
    const { stack } = this;
    const path = pathFromEnv(job, this.version.variableSuffix);
    if (path === undefined) return;
    stack.pushValue(SLOT.package);
    setField(stack, 'path', () => pushText(stack, path));
    stack.setTop(SLOT.globals);
  }

  private flushFiles(job: Job): void {
    if (job.mayHaveFiles) this.exports.flushFiles(this.machine.state);
  }
}
