// Tcl 8.6 as an `Interpreter`: one instance, booted once and restored for each job.
import { Heap, type Position } from '../allocator/heap.ts';
import type { Frame } from '../allocator/types.ts';
import { type Entry, sharedFolder } from '../files/entry.ts';
import type { Completion, Interpreter } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import { Machine } from '../wasm/machine.ts';
import { FileCalls } from './file-calls.ts';
import { Exit, Host } from './host.ts';
import { KINDS } from './kinds.ts';
import { unpackLibrary } from './library.ts';
import { Locations } from './position.ts';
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
  layout(): number;
  errno_name(number: number): number;
  boot(): void;
  set_variable(name: number, value: number): void;
  run(name: number, source: number, args: number, input: number, seed: number): void;
  close(): void;
}

export class TclInterpreter implements Interpreter {
  readonly heap = new Heap(KINDS);
  readonly sharedFiles: Entry;
  private readonly locations = new Locations(this.heap);
  private readonly files: FileCalls;
  private readonly scripts: Scripts;
  private readonly host: Host;
  private readonly machine: Machine<Exports, void>;
  private exited = false;

  constructor({ module, library }: TclAssets) {
    this.sharedFiles = sharedFolder(unpackLibrary(library));
    this.host = new Host(this.heap, this.locations);
    this.files = new FileCalls(this.host, this.heap, this.sharedFiles);
    this.scripts = new Scripts(this.host, this.files, this.locations);
    this.machine = new Machine<Exports, void>({
      module,
      heap: this.heap,
      imports: { host: { ...this.host.imports(), ...this.files.imports(), ...this.scripts.imports() } },
      bounds: (exports) => ({ stackLow: 0, heapBase: exports.__heap_base.value }),
      boot: (exports) => {
        exports._initialize();
        this.locations.readLayout(exports.layout());
        this.files.learnErrorNumbers(exports.errno_name);
        exports.boot();
        this.files.release();
      },
    });
  }

  reset(guardBytes: number): void {
    this.machine.reset(guardBytes);
  }

  execute(job: Job): Completion {
    const { name, source, args, env, inputJson, seed } = job.script;
    const { exports } = this.machine;
    const script = scriptText(job, name, source);
    this.locations.begin(script.length);
    this.host.serve(job);
    this.machine.start(job);
    this.exited = false;
    const values = new Values(exports, this.host.offer, job);
    try {
      for (const [variable, value] of env) exports.set_variable(values.text(variable), values.text(value));
      exports.run(
        // Tcl would take a leading tilde for a user's home.
        values.text(name.startsWith('~') ? `./${name}` : name),
        values.text(script),
        values.list(args),
        inputJson === null ? values.text('') : values.json(inputJson),
        seed ^ Math.imul(Math.floor(seed / 2 ** 32), 0x9e3779b1),
      );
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

  pendingSteps(): number {
    return this.machine.pendingSteps();
  }

  release(): void {
    this.host.serve(null);
    this.files.release();
    this.scripts.release();
    this.machine.release();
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
