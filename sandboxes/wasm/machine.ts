// A metered WebAssembly interpreter that is booted once and put back from a snapshot for every job: the boot's, or
// one that an earlier job left.
//
//   0            stackLow             stackHigh        heap base              top
//   │ static data │ ◀── the C stack ── │ static data │ the allocator's heap ──▶ │
//
// Either stretch of static data may be empty. A restore copies all but the stack, and clears what the last job wrote
// of the stack and above the snapshot's top. So every job starts from the same bytes.
import type { Heap, HeapImage } from '../allocator/heap.ts';
import { MIN_GUARD_BYTES } from '../allocator/types.ts';
import { stackOverflow } from '../runtime/errors.ts';
import { type Job, SLICE_STEPS } from '../runtime/job.ts';
import {
  DEEPER_IMPORT,
  FUEL_EXPORT,
  METER_MODULE,
  STACK_MARK_EXPORT,
  STACK_POINTER_EXPORT,
  TICK_IMPORT,
} from './abi.ts';

/** Linear memory never shrinks, so an instance whose heap has spanned more than this is dropped. */
const MAX_KEPT_BYTES = 32 * 2 ** 20;
/** A function that calls no other may use a little below the stack pointer without moving it. */
const STACK_MARGIN_BYTES = 1024;
const STACK_STEP_BYTES = 4096;
/** A snapshot this large is in shared memory, so that handing it to another thread does not hold up either. */
const SHARE_FROM_BYTES = 2 * 2 ** 20;

export interface MachineOptions<Exports, State> {
  module: WebAssembly.Module;
  heap: Heap;
  /** Used for every instance: reach the current one through `machine.exports`. None may grow the memory. */
  imports: WebAssembly.Imports;
  /** The C stack's lowest address, and where the heap may begin. */
  bounds(exports: Exports): { stackLow: number; heapBase: number };
  /**
   * Starts the interpreter in a new instance, and returns what the host must remember of it. Apart from the stack
   * pointer, the module's globals must end as they began, and no job may leave them changed.
   */
  boot(exports: Exports): State;
}

export interface Snapshot<State> {
  state: State;
  heap: HeapImage;
  belowStack: Uint8Array;
  aboveStack: Uint8Array;
  sizeBytes: number;
}

export class Machine<Exports extends { memory: WebAssembly.Memory }, State> {
  /** Of the current instance. `reset` and `release` may replace it. */
  exports!: Exports;
  /** What `boot` returned for the current snapshot. */
  state!: State;
  private readonly options: MachineOptions<Exports, State>;
  private readonly imports: WebAssembly.Imports;
  private snapshot: Snapshot<State> | null = null;
  private fuel!: WebAssembly.Global;
  private stackPointer!: WebAssembly.Global;
  private stackMark!: WebAssembly.Global;
  private stackLow = 0;
  private stackHigh = 0;
  /** Nothing has been written below this in the stack, or above `dirtyTop` in the heap. */
  private dirtyStack = 0;
  private dirtyTop = 0;
  private grantedSteps = 0;
  private job: Job | null = null;

  /** The first `reset` boots the interpreter. */
  constructor(options: MachineOptions<Exports, State>) {
    this.options = options;
    const meter = { [TICK_IMPORT]: () => this.tick(), [DEEPER_IMPORT]: (pointer: number) => this.deeper(pointer) };
    this.imports = { ...options.imports, [METER_MODULE]: meter };
  }

  reset(guardBytes: number): void {
    this.snapshot ??= this.boot(MIN_GUARD_BYTES);
    // The size of the guards decides every address, so another size needs a boot of its own.
    this.restore(guardBytes === MIN_GUARD_BYTES ? this.snapshot : this.boot(guardBytes));
  }

  /** Only after a first `reset`. The snapshot may be from any machine of the same module. */
  restore(snapshot: Snapshot<State>): void {
    const { heap } = this.options;
    const { top } = snapshot.heap.arena;
    heap.restore(this.exports.memory, snapshot.heap);
    heap.layout.reach(top, top);
    const { bytes } = heap.layout;
    bytes.set(snapshot.belowStack);
    bytes.fill(0, this.dirtyStack, this.stackHigh);
    bytes.set(snapshot.aboveStack, this.stackHigh);
    bytes.fill(0, top, this.dirtyTop);
    this.dirtyTop = top;
    this.state = snapshot.state;
    this.stackPointer.value = this.stackHigh;
    this.stackMark.value = this.deeper(this.stackHigh);
    this.fuel.value = this.grantedSteps = 0;
  }

  /** While no call into the module is under way. */
  save(heap: HeapImage): Snapshot<State> {
    const { bytes } = this.options.heap.layout;
    const belowStack = bytes.slice(0, this.stackLow);
    const length = heap.arena.top - this.stackHigh;
    const aboveStack = new Uint8Array(
      length < SHARE_FROM_BYTES ? new ArrayBuffer(length) : new SharedArrayBuffer(length),
    );
    aboveStack.set(bytes.subarray(this.stackHigh, heap.arena.top));
    const sizeBytes = belowStack.length + aboveStack.length + heap.arena.heads.byteLength;
    return { state: this.state, heap, belowStack, aboveStack, sizeBytes };
  }

  /** Meters the instance for `job`. Call it before the job's first call into the module. */
  start(job: Job): void {
    this.job = job;
    this.fuel.value = this.grantedSteps = job.slice();
  }

  pendingSteps(): number {
    return this.grantedSteps - this.fuel.value;
  }

  /** For the host's own short calls into the module: they cost the job no steps, and cannot be stopped. */
  unmetered<Result>(call: () => Result): Result {
    const fuel: number = this.fuel.value;
    const stackPointer: number = this.stackPointer.value;
    this.fuel.value = 2 ** 31 - 1;
    // The module may be at a tick, in a function that keeps its locals below the pointer.
    this.stackPointer.value = stackPointer - STACK_MARGIN_BYTES;
    try {
      return call();
    } finally {
      this.fuel.value = fuel;
      this.stackPointer.value = stackPointer;
    }
  }

  release(): void {
    const { heap } = this.options;
    this.job = null;
    this.dirtyTop = Math.max(this.dirtyTop, heap.arena.highWater);
    if (heap.arena.highWater - heap.arena.base <= MAX_KEPT_BYTES || this.snapshot === null) return;
    this.instantiate();
    // The heap's views would keep the old memory alive.
    heap.restore(this.exports.memory, this.snapshot.heap);
  }

  private instantiate(): void {
    const { exports } = new WebAssembly.Instance(this.options.module, this.imports);
    this.exports = exports as unknown as Exports;
    this.fuel = exports[FUEL_EXPORT] as WebAssembly.Global;
    this.stackPointer = exports[STACK_POINTER_EXPORT] as WebAssembly.Global;
    this.stackMark = exports[STACK_MARK_EXPORT] as WebAssembly.Global;
    this.dirtyStack = this.stackHigh = this.stackPointer.value;
    this.dirtyTop = 0;
  }

  private boot(guardBytes: number): Snapshot<State> {
    const { heap, bounds, boot } = this.options;
    this.instantiate();
    const { stackLow, heapBase } = bounds(this.exports);
    this.stackLow = stackLow;
    this.stackMark.value = this.deeper(this.stackHigh);
    heap.format(this.exports.memory, heapBase, guardBytes);
    this.state = boot(this.exports);
    this.dirtyTop = heap.arena.highWater;
    return this.save(heap.save());
  }

  private tick(): number {
    if (this.job === null) return SLICE_STEPS;
    const fuel: number = this.fuel.value;
    const steps = this.grantedSteps - fuel;
    // Nothing is pending from here on, even if the job stops.
    this.grantedSteps = fuel;
    this.grantedSteps = this.job.tick(steps);
    return this.grantedSteps;
  }

  private deeper(pointer: number): number {
    const floor = this.stackLow + STACK_MARGIN_BYTES;
    if (pointer < floor) throw stackOverflow();
    const mark = Math.max(floor, pointer - STACK_STEP_BYTES);
    this.dirtyStack = mark - STACK_MARGIN_BYTES;
    return mark;
  }
}
