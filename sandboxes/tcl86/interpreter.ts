// Tcl 8.6 as an `Interpreter`: one instance, booted once and restored for each job.
import { Heap, type HeapImage, type Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import { type Entry, sharedFolder } from '../files/entry.ts';
import type { FileTree } from '../files/tree.ts';
import type { GraphBuilder } from '../graph/walker.ts';
import type { JobServices } from '../runtime/callbacks.ts';
import type { Completion, Interpreter } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import { Machine, type Snapshot } from '../wasm/machine.ts';
import { FileCalls } from './file-calls.ts';
import { walkTcl } from './graph/index.ts';
import { Exit, Host } from './host.ts';
import { callFunction, textsOfWords } from './host-command.ts';
import { KINDS } from './kinds.ts';
import { unpackLibrary } from './library.ts';
import { type AtExit, MemoryFiles } from './memory-files.ts';
import { type Offsets, readOffsets } from './offsets.ts';
import { addPackageIndexes } from './package-index.ts';
import { Locations, type Span } from './position.ts';
import { Scripts, scriptText } from './scripts.ts';
import { type ValueExports, Values } from './values.ts';

export interface TclAssets {
  module: WebAssembly.Module;
  /** Packed, in memory that the workers share. */
  library: Uint8Array;
}

interface Exports extends ValueExports {
  memory: WebAssembly.Memory;
  __heap_base: WebAssembly.Global;
  _initialize(): void;
  errno_name(number: number): number;
  boot(): void;
  set_variable(name: number, value: number): void;
  seed(seed: number): void;
  add_host_commands(): void;
  run(name: number, source: number, args: number, input: number, origin: number, leavesImage: boolean): void;
  check(name: number, source: number, origin: number): void;
  precompile(): void;
  close(): void;
}

interface SavedTcl extends Snapshot<void> {
  spans: readonly Span[];
  atExit: AtExit | null;
}

/** About what a span takes on the host. */
const SPAN_BYTES = 256;
/** Each job copies and checks the code that a setup has compiled, whether or not it calls it. */
const MAX_PRECOMPILED_BYTES = 2 ** 19;
/** Some milliseconds. A short regular expression can take very long to compile. */
const MAX_PATTERN_STEPS = 2_000_000;

/** Tcl would take a leading tilde for a user's home. */
const asPath = (name: string): string => (name.startsWith('~') ? `./${name}` : name);

export class TclInterpreter implements Interpreter {
  readonly heap = new Heap(KINDS);
  readonly sharedFiles: Entry;
  private readonly locations = new Locations(this.heap);
  private readonly files: FileCalls;
  private readonly scripts: Scripts;
  private readonly host: Host;
  private readonly machine: Machine<Exports, void>;
  private offsets = {} as Offsets;
  private bootSerial = 0;
  private exited = false;
  /** Procedures are compiled ahead until this much is in use. */
  private precompileUntilBytes = 0;
  private patternsUntilSteps = 0;
  /** The job's image. */
  private restored: SavedTcl | null = null;

  constructor({ module, library }: TclAssets) {
    this.sharedFiles = sharedFolder(unpackLibrary(library));
    this.host = new Host(this.heap, this.locations);
    this.files = new FileCalls(this.host, this.heap, this.sharedFiles);
    this.scripts = new Scripts(this.host, this.files, this.locations);
    const host = {
      ...this.host.imports(),
      ...this.files.imports(),
      ...this.scripts.imports(),
      has_functions: (): boolean => (this.host.runningJob?.script.functions.length ?? 0) > 0,
      call_function: this.callFunction.bind(this),
      may_precompile: (): boolean => this.mayPrecompile,
      may_compile_pattern: (): boolean => this.mayPrecompile && this.host.job.steps() < this.patternsUntilSteps,
    };
    this.machine = new Machine<Exports, void>({
      module,
      heap: this.heap,
      imports: { host },
      bounds: (exports) => ({ stackLow: 0, heapBase: exports.__heap_base.value }),
      boot: (exports) => {
        exports._initialize();
        this.offsets = readOffsets(exports, this.heap.layout);
        this.locations.learnOffsets(this.offsets);
        this.files.learnErrorNumbers(exports.errno_name);
        exports.boot();
        this.bootSerial = this.heap.totalMallocs;
        this.files.release();
      },
    });
  }

  reset(guardBytes: number): void {
    this.machine.reset(guardBytes);
  }

  restore(saved: SavedTcl): void {
    this.machine.restore(saved);
    this.restored = saved;
  }

  save(heap: HeapImage): SavedTcl {
    const snapshot = this.machine.save(heap);
    const spans = [...this.locations.spans];
    const atExit = this.host.memoryFiles?.atExit ?? null;
    return { ...snapshot, spans, atExit, sizeBytes: snapshot.sizeBytes + SPAN_BYTES * spans.length };
  }

  addFiles(job: JobServices, tree: FileTree): void {
    addPackageIndexes(job, tree);
  }

  execute(job: Job): Completion {
    const { plan } = job;
    const { name, source, args, env, inputJson, seed } = job.script;
    const { exports } = this.machine;
    const script = scriptText(job, name, source);
    const origin = this.locations.begin(name, script.length, this.restored?.spans ?? null);
    this.host.serve(job);
    if (this.restored?.atExit) this.host.memoryFiles = new MemoryFiles(job, this.restored.atExit);
    this.machine.start(job);
    this.exited = false;
    const values = new Values(exports, this.host.offer, job);
    try {
      for (const [variable, value] of env) exports.set_variable(values.text(variable), values.text(value));
      if (job.script.functions.length > 0) exports.add_host_commands();
      if (!plan?.keepsRandom) exports.seed(seed ^ Math.imul(Math.floor(seed / 2 ** 32), 0x9e3779b1));
      exports.run(
        values.text(asPath(name)),
        values.text(script),
        values.list(args),
        inputJson === null ? values.text('') : values.json(Buffer.from(inputJson)),
        origin,
        plan?.leavesImage ?? false,
      );
      if (plan?.runs === 'setup' && this.hasReturned) this.check(job, values);
      if (plan?.runs === 'setup' && this.hasReturned) this.precompile(job);
    } catch (thrown) {
      if (!(thrown instanceof Exit)) throw thrown;
      this.exited = true;
      return { kind: 'exited', exitCode: thrown.code };
    }
    if (this.host.completion === null) throw new WebAssembly.RuntimeError('the script ended with no result');
    return this.host.completion;
  }

  /** tclsh frees nothing at its exit and runs no destructor, so there is work only if what is left is asked for. */
  close(job: Job): void {
    const { memoryFiles } = this.host;
    if (!job.script.debug.leaks && !memoryFiles?.isWantedAtExit) return;
    this.host.muted = true;
    try {
      if (!this.exited) this.machine.exports.close();
    } catch (thrown) {
      if (!(thrown instanceof Exit)) throw thrown;
      this.exited = true;
    }
    if (this.exited) this.abandon();
    memoryFiles?.writeWhatIsLeft();
  }

  locate(): Position {
    return this.locations.locate();
  }

  callStack(maxFrames: number): Frame[] {
    return this.locations.callStack(maxFrames);
  }

  walkHeap(graph: GraphBuilder): void {
    walkTcl(graph, this.heap, { offsets: this.offsets, bootSerial: this.bootSerial });
  }

  pendingSteps(): number {
    return this.machine.pendingSteps();
  }

  release(): void {
    this.host.serve(null);
    this.files.release();
    this.restored = null;
    this.machine.release();
  }

  private get mayPrecompile(): boolean {
    return this.heap.currentBytes < this.precompileUntilBytes;
  }

  private get hasReturned(): boolean {
    return this.host.completion?.kind === 'returned';
  }

  /** tclsh does not close its interpreter, so what runs while this one closes must not reach the caller. */
  private callFunction(words: number, count: number, failed: number): number {
    const { job, muted, offer } = this.host;
    const { layout } = this.heap;
    const answer = muted
      ? { error: 'the job has ended' }
      : callFunction(job, textsOfWords(layout, this.offsets, words, count));
    const values = new Values(this.machine.exports, offer, job);
    if ('resultJson' in answer) return values.json(answer.resultJson);
    layout.words[failed >> 2] = 1;
    return values.text(answer.error);
  }

  /** Tcl compiles no file as a whole, so all that can be asked of a stored script is that its commands parse. */
  private check(job: Job, values: Values): void {
    const { name, source } = job.given;
    const script = scriptText(job, name, source);
    const origin = this.locations.originOf(name, script.length);
    this.machine.exports.check(values.text(asPath(name)), values.text(script), origin);
  }

  /** It only saves time, so it is not to bring a setup to a limit of memory or steps. */
  private precompile(job: Job): void {
    const { limits } = job.script;
    this.patternsUntilSteps = job.steps() + MAX_PATTERN_STEPS;
    this.precompileUntilBytes = Math.min(this.heap.currentBytes + MAX_PRECOMPILED_BYTES, limits.memoryBytes / 4);
    if (limits.steps === null) this.machine.exports.precompile();
  }

  /** `exit` leaves Tcl inside a command, from where it cannot be closed. Its blocks go at once, as a process's do. */
  private abandon(): void {
    const { heap } = this;
    const notTcls = [KINDS.indexOf('raw'), KINDS.indexOf('file')];
    const addresses: number[] = [];
    heap.forEachLive((chunk) => {
      if (!notTcls.includes(heap.layout.kind(chunk))) addresses.push(chunk + heap.layout.prefixBytes);
    });
    for (const address of addresses) heap.free(address);
  }
}
