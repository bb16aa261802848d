// One job's debugging features. It observes the heap only while one of them is on, so with all off they cost nothing.
import type { Heap, Observer } from '../heap.ts';
import { corruption, type Place, Stop } from '../stop.ts';
import type { DebugOptions, LiveOptions } from '../types.ts';
import type { Words } from '../words.ts';
import { HeldBlocks } from './held-blocks.ts';
import { MAX_TAG_LENGTH, Stacks, Tags } from './labels.ts';
import { Profiler } from './profile.ts';
import { TraceLog } from './trace-log.ts';

const NEW_BYTE = 0xaa;
const MAX_SCRIBBLED_BLOCKS = 1024;
const MAX_SCRIBBLED_BYTES = 2 ** 20;
export const MAX_TRACEBACK_FRAMES = 22;

export class Debugger implements Observer {
  readonly heap: Heap;
  readonly options: DebugOptions;
  trace: TraceLog | null = null;
  tags: Tags | null = null;
  readonly stacks: Stacks | null;
  readonly profiler: Profiler;
  /** Freed raw blocks, which are never reused. */
  retired: HeldBlocks | null = null;
  /** Of raw blocks, by handle, less one. The footprint bound limits how many there are. */
  rawAddresses: Words | null = null;
  /** What the script itself has set, which an image keeps. */
  chosen: { switches: Set<keyof LiveOptions>; fillsNew: boolean } | null = null;
  private readonly scribbled: HeldBlocks | null;
  private retiring = 0;
  private fillNew: boolean;
  /** Operations since `checkHeap` was set, and the one at which it last passed. */
  private operations = 0;
  private lastPassed: { operation: number; where: string } | null = null;
  /** Taken before an allocation, since a resize may move the very stack that they describe. */
  private pendingStack = 0;
  private pendingBreak: Place | null = null;

  constructor(heap: Heap, options: DebugOptions) {
    this.heap = heap;
    this.options = { ...options };
    this.stacks = options.stacks ? new Stacks() : null;
    this.profiler = new Profiler(heap, options.profile ? this.stacks : null);
    this.scribbled = options.scribble ? new HeldBlocks(heap, MAX_SCRIBBLED_BLOCKS) : null;
    this.fillNew = options.scribble;
    this.attach();
  }

  configure(changes: Partial<LiveOptions>): void {
    const { options } = this;
    options.trace = changes.trace ?? options.trace;
    options.validate = changes.validate ?? options.validate;
    if (changes.traceOnAtMalloc !== undefined) options.traceOnAtMalloc = changes.traceOnAtMalloc;
    if (changes.breakOnMalloc !== undefined) options.breakOnMalloc = changes.breakOnMalloc;
    if (changes.checkHeap !== undefined) {
      options.checkHeap = changes.checkHeap;
      this.operations = 0;
      this.lastPassed = null;
    }
    this.attach();
  }

  /** As `configure`, for the script. */
  choose(changes: Partial<LiveOptions>): void {
    const { switches } = this.choices();
    for (const name of Object.keys(changes)) switches.add(name as keyof LiveOptions);
    if (changes.traceOnAtMalloc) switches.add('trace');
    this.configure(changes);
  }

  /** Whether new blocks are filled with 0xAA. */
  setFillNew(on: boolean): void {
    this.fillNew = this.choices().fillsNew = on;
    this.attach();
  }

  get fillsNew(): boolean {
    return this.fillNew;
  }

  /** Tags the blocks allocated from now on; the empty tag ends that. False if the tag is one too many. */
  setTag(tag: string): boolean {
    this.tags ??= new Tags();
    const number = tag === '' ? 0 : this.tags.names.intern(tag.slice(0, MAX_TAG_LENGTH)) + 1;
    if (tag !== '' && number === 0) return false;
    this.tags.current = number;
    this.attach();
    return true;
  }

  /** Frees a block so that its memory is never reused. */
  retire(address: number): void {
    this.retired ??= new HeldBlocks(this.heap, Number.MAX_SAFE_INTEGER);
    this.retiring = address - this.heap.layout.prefixBytes;
    this.heap.observer = this;
    this.heap.free(address);
    this.attach();
  }

  /** Checks every live block's guards, and every held block for writes. */
  checkBlocks(): void {
    this.heap.checkGuards();
    this.scribbled?.checkAll();
    this.retired?.checkAll();
  }

  before(allocating: boolean): void {
    const { heap, options } = this;
    if (options.validate) {
      heap.poll();
      this.checkBlocks();
    }
    if (options.checkHeap !== null) this.checkHeap(options.checkHeap.start, options.checkHeap.each);
    this.pendingBreak = null;
    if (!allocating) return;
    if (this.stacks !== null) {
      // Reading a stack is slow, and is not metered.
      if ((heap.totalMallocs & 15) === 0) heap.poll();
      this.pendingStack = this.stacks.capture(heap);
    }
    const serial = heap.totalMallocs + 1;
    if (options.traceOnAtMalloc !== null && serial >= options.traceOnAtMalloc) {
      this.configure({ trace: true, traceOnAtMalloc: null });
    }
    if (options.breakOnMalloc !== null && serial >= options.breakOnMalloc) {
      this.pendingBreak = { ...heap.here(), stack: heap.locator.callStack(MAX_TRACEBACK_FRAMES + 1) };
    }
  }

  freeing(chunk: number): void {
    if (this.options.trace) this.trace?.record(true, this.heap.layout, chunk, this.heap.locator.locate());
  }

  allocated(chunk: number, keptBytes: number): void {
    const { layout } = this.heap;
    const address = chunk + layout.prefixBytes;
    const size = layout.size(chunk);
    if (this.fillNew) layout.bytes.fill(NEW_BYTE, address + keptBytes, address + size);
    this.tags?.ofChunk.set(chunk, this.tags.current);
    this.stacks?.ofChunk.set(chunk, this.pendingStack);
    if (this.options.profile) this.profiler.allocated(this.pendingStack, layout.file(chunk), layout.line(chunk), size);
    if (this.options.trace) {
      this.trace?.record(false, layout, chunk, { file: layout.file(chunk), line: layout.line(chunk) });
    }
    const place = this.pendingBreak;
    if (place !== null) {
      const block = `${size} bytes at ${address.toString(16)}, ${place.file} ${place.line}`;
      throw new Stop('breakpoint', `reached malloc break limit (${layout.serial(chunk)}): ${block}`, place);
    }
  }

  hold(chunk: number): boolean {
    if (chunk === this.retiring) {
      this.retired?.add(chunk);
      return true;
    }
    const held = this.scribbled;
    if (held === null) return false;
    while (held.count === MAX_SCRIBBLED_BLOCKS || held.spanBytes > MAX_SCRIBBLED_BYTES) held.releaseOldest();
    held.add(chunk);
    return true;
  }

  relieve(): boolean {
    const held = this.scribbled;
    if (held === null || held.count === 0) return false;
    while (held.count > 0) held.releaseOldest();
    return true;
  }

  private choices(): NonNullable<Debugger['chosen']> {
    this.chosen ??= { switches: new Set(), fillsNew: false };
    return this.chosen;
  }

  private attach(): void {
    const { trace, traceOnAtMalloc, breakOnMalloc, validate, checkHeap, scribble, stacks, profile } = this.options;
    if (trace) this.trace ??= new TraceLog();
    const waiting = traceOnAtMalloc !== null || breakOnMalloc !== null || checkHeap !== null;
    const needed = trace || waiting || validate || scribble || stacks || profile || this.fillNew || this.tags !== null;
    this.heap.observer = needed ? this : null;
  }

  private checkHeap(start: number, each: number): void {
    const operation = ++this.operations;
    if (operation < start || (operation - start) % Math.max(1, each) !== 0) return;
    this.heap.poll();
    try {
      this.checkBlocks();
      this.heap.arena.checkLists();
    } catch (thrown) {
      if (!(thrown instanceof Stop)) throw thrown;
      throw corruption(`${thrown.message}\n${this.advice(`checkHeap failed at operation ${operation}`, operation)}`);
    }
    const { file, line } = this.heap.here();
    this.lastPassed = { operation, where: `${file} ${line}` };
  }

  /** With `checkHeap` on, the lines that follow a report of damage which some other check found. */
  adviceOnDamage(report: string): string[] {
    if (this.options.checkHeap === null || report.includes('\ncheckHeap failed')) return [];
    return [this.advice(`checkHeap had counted ${this.operations} operations`, this.operations + 1)];
  }

  private advice(opening: string, failedAt: number): string {
    const passed = this.lastPassed;
    const history = passed ? `last passed at operation ${passed.operation} (${passed.where})` : 'had not yet passed';
    const start = passed?.operation ?? 1;
    const each = Math.max(1, Math.floor((failedAt - start) / 10));
    const next =
      failedAt - start <= 1
        ? 'the damage was done between the two; fence stops at the very write to a raw block'
        : `to narrow it, try checkHeap: {"start": ${start}, "each": ${each}}`;
    return `${opening}; it ${history}\n${next}`;
  }
}
