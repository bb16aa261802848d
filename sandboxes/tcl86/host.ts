// The module's imports: all that Tcl can reach. Those for files are in file-calls.ts and scripts.ts. The glue
// declares them. Every address and length that comes through here is untrusted.
import type { Heap } from '../allocator/heap.ts';
import { Stop } from '../allocator/stop.ts';
import { MAX_PATH_BYTES } from '../files/tree.ts';
import { MAX_ERROR_BYTES } from '../runtime/errors.ts';
import type { Completion } from '../runtime/interpreter.ts';
import type { Job } from '../runtime/job.ts';
import { MemoryUsageError } from '../runtime/memory-controls.ts';
import { bytesAt } from '../wasm/bytes.ts';
import { lastLineOfLoopBody } from './blame.ts';
import { type MemoryArguments, runMemoryCommand } from './memory-command.ts';
import { MemoryFiles } from './memory-files.ts';
import type { Locations } from './position.ts';
import { fromTclText, toTclText, utf8OfTclText } from './text.ts';

/** Thrown through the interpreter by `exit`. */
export class Exit {
  readonly code: number;

  constructor(code: number) {
    this.code = code;
  }
}

/** Tcl counts a value's bytes in 31 bits, and these panics are how it says that one would need more. */
const TOO_LARGE = /max (size|length) |length (overflow|limit)|unable to (re)?alloc|alloc failed/i;
const TOO_LARGE_BYTES = 2 ** 31;
/** What one call costs the host, in metering steps. */
const CALL_STEPS = 20;
const MEMORY_CONTROL_STEPS = 200;
/** Enough to tell that a path or a tag is too long: Tcl takes up to twice the bytes that UTF-8 does. */
const MAX_ARGUMENT_BYTES = 2 * (MAX_PATH_BYTES + 1);
/** A value that cannot grow by this much ends the job itself. Creeping on would leave the blame to some other line. */
const LAST_BYTES = 2048;
const NOTHING = new Uint8Array(0);

export class Host {
  /** How the script ended, once it has. */
  completion: Completion | null = null;
  /** While set, output is dropped and no file can be changed. */
  muted = false;
  /** Null between jobs and during the boot. */
  runningJob: Job | null = null;
  /** Made by the first `memory` command. */
  memoryFiles: MemoryFiles | null = null;
  private readonly heap: Heap;
  private readonly locations: Locations;
  private offered: Uint8Array = NOTHING;

  constructor(heap: Heap, locations: Locations) {
    this.heap = heap;
    this.locations = locations;
  }

  /** With null, between jobs and during the boot. */
  serve(job: Job | null): void {
    this.runningJob = job;
    this.completion = this.memoryFiles = null;
    this.offered = NOTHING;
    this.muted = false;
  }

  /** Holds text for the interpreter's next `take_text`, and answers the length it will have there. */
  readonly offer = (utf8: Uint8Array): number => this.offerBytes(toTclText(utf8));

  offerBytes(bytes: Uint8Array): number {
    this.offered = bytes;
    return bytes.length;
  }

  imports(): WebAssembly.ModuleImports {
    const { heap } = this;
    const allocate = (size: number, kind: number): number => heap.allocate(size >>> 0, kind) || this.refused(size);
    return {
      allocate,
      resize: (address: number, size: number, kind: number): number =>
        address === 0
          ? allocate(size, kind)
          : heap.resize(address, size >>> 0) || this.refused(size - heap.sizeOf(address)),
      free(address: number): void {
        if (address !== 0) heap.free(address);
      },
      too_large: (): never => this.tooLarge(),
      panic: (at: number, length: number): never => this.panic(this.text(at, length)),
      take_text: (into: number): void => this.bytes(into, this.offered.length).set(this.offered),
      memory_control: this.memoryControl.bind(this),

      read_input: this.readInput.bind(this),
      write_output: (stream: number, at: number, length: number): void => {
        if (!this.muted) this.job.output.write(stream === 1 ? 'stdout' : 'stderr', this.bytes(at, length));
      },

      // The boot must not depend on when it ran.
      now_us: (): number => this.runningJob?.nowMicroseconds() ?? 0,
      sleep_ms: (ms: number): void => this.job.sleep(ms),

      exit(code: number): never {
        throw new Exit(code);
      },
      returned: this.returned.bind(this),
      failed: this.failed.bind(this),
    };
  }

  get job(): Job {
    if (this.runningJob === null) throw new Error('Tcl needed a job while it was booting');
    return this.runningJob;
  }

  bytes(at: number, length: number): Uint8Array {
    return bytesAt(this.heap.layout, at, length);
  }

  /** A little more than `MAX_ERROR_BYTES` characters at most. */
  text(at: number, length: number): string {
    return fromTclText(this.bytes(at, Math.min(length, 3 * MAX_ERROR_BYTES)));
  }

  /** Tcl asks for twice what a growing value needs, and makes do with less if it must. */
  private refused(growthBytes: number): 0 {
    const isSmall = growthBytes >>> 0 <= LAST_BYTES;
    if (!isSmall && this.locations.wantsSpareRoom()) return 0;
    const { status, message } = this.job.outOfMemory();
    throw new Stop(status, message, isSmall ? lastLineOfLoopBody(this.heap) : null);
  }

  private tooLarge(): never {
    throw this.job.outOfMemory(TOO_LARGE_BYTES);
  }

  private panic(message: string): never {
    if (this.runningJob === null) throw new Error(`Tcl could not start: ${message}`);
    if (TOO_LARGE.test(message)) this.tooLarge();
    throw new Stop('error', `Tcl panicked: ${message}`);
  }

  private readInput(into: number, room: number): number {
    const count = this.job.readStdin(this.bytes(into, room));
    this.job.charge(CALL_STEPS + (count >> 6));
    return count;
  }

  private memoryControl(name: number, nameLength: number, text: number, textLength: number, at: number): number {
    const wantedLength = Math.min(textLength, MAX_ARGUMENT_BYTES);
    this.job.charge(MEMORY_CONTROL_STEPS + 4 * wantedLength);
    const numbers = [...new Float64Array(this.bytes(at, 24).slice().buffer)] as MemoryArguments['numbers'];
    try {
      this.memoryFiles ??= new MemoryFiles(this.job);
      const args = { text: this.text(text, wantedLength), numbers, files: this.muted ? null : this.memoryFiles };
      return this.offer(Buffer.from(runMemoryCommand(this.job, this.text(name, nameLength), args)));
    } catch (thrown) {
      if (!(thrown instanceof MemoryUsageError)) throw thrown;
      return ~this.offer(Buffer.from(thrown.message));
    }
  }

  private returned(at: number, length: number): void {
    const { output } = this.job;
    // No character takes more than twice its bytes in Tcl, so this bounds the work below.
    if (length > 2 * output.remainingBytes) throw output.exceeded('the result');
    // A copy, since the interpreter has yet to be closed.
    const text = Buffer.from(utf8OfTclText(this.bytes(at, length)));
    output.charge(text.length, 'the result');
    this.completion = { kind: 'returned', result: { text } };
  }

  private failed(at: number, length: number, info: number, infoLength: number, location: number, syntax: number): void {
    const { file, line } = this.locations.resolve(location);
    const message = this.text(at, length);
    const error = { message, file: this.heap.files.at(file), line, traceback: this.text(info, infoLength) };
    this.completion = { kind: syntax ? 'syntax_error' : 'error', error };
  }
}
