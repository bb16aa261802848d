// An interpreter's only heap: a byte budget, guarded blocks, and the figures of `memory info`.
//
// The contract:
//   - `allocate` and `resize` answer 0 when the request does not fit, and then nothing has changed but `refusals`.
//   - A free or a shrink is never refused.
//   - currentBytes ≤ maximumBytes ≤ limit, and footprint ≤ 4 × limit + 1 MiB.
//   - totalMallocs − totalFrees = currentPackets. A resize counts as one of each, and takes a new serial and line.
//   - Addresses are multiples of 8, and the same calls give the same addresses.
//   - Damage throws a `Stop`. The figures and bounds live here, outside the interpreter's memory, so no damage can
//     raise the limit.
import { Arena, type ArenaImage } from './arena.ts';
import { describeDamage } from './damage.ts';
import { Layout, MAX_FILES, MAX_KINDS } from './layout.ts';
import { Names } from './names.ts';
import { corruption } from './stop.ts';
import { type Frame, MAX_LIMIT_BYTES, type MemoryFigures, type SourceLine, type Usage } from './types.ts';

/** A source line whose file is a number from `Heap.fileNumber`. */
export interface Position {
  file: number;
  line: number;
}

/** Says where the script is. Both are called in the middle of any operation, so they only read. */
export interface Locator {
  /** Asked at every allocation, so it must be cheap. The answer may be one object, reused. */
  locate(): Position;
  /** At most `maxFrames` of the script's frames, innermost first. */
  callStack(maxFrames: number): Frame[];
}

/** The debugging features, layered around the common path. Arguments are chunks. */
export interface Observer {
  /** Before each operation, while nothing has changed. */
  before(allocating: boolean): void;
  /** The block is about to be freed or resized. */
  freeing(chunk: number): void;
  /** The block is in place; its first `keptBytes` came from the one it replaces. */
  allocated(chunk: number, keptBytes: number): void;
  /** May take a freed chunk to `release` later, and says whether it did. */
  hold(chunk: number): boolean;
  /** Releases what it holds and can do without, and says whether there was any. */
  relieve(): boolean;
}

export interface HeapImage {
  arena: ArenaImage;
  guardBytes: number;
  totalMallocs: number;
  totalBytes: number;
  currentPackets: number;
  currentBytes: number;
  /** With none, all of its blocks are the baseline, and the figures below start afresh. */
  history?: Pick<
    Heap,
    'baselineSerial' | 'maximumPackets' | 'maximumBytes' | 'packetsAtMaximum' | 'maximumAtMalloc' | 'refusals'
  >;
}

export interface Survey extends Usage {
  /** The first chunk whose guards have failed, or 0. */
  firstDamaged: number;
}

const NOWHERE: Position = { file: 0, line: 0 };
const NO_SCRIPT: Locator = { locate: () => NOWHERE, callStack: () => [] };
/** Work on a block this large takes long enough to look at the clock first. */
const SLOW_BYTES = 32_768;

export function footprintBound(limitBytes: number): number {
  return 4 * limitBytes + 2 ** 20;
}

export class Heap {
  readonly layout = new Layout();
  readonly arena = new Arena(this.layout);
  /** The names of the kinds; a block's kind is an index. */
  readonly kinds: readonly string[];
  files = new Names(MAX_FILES);
  /** The running script's number in `files`: 0, unless the job started from an image. */
  scriptFile = 0;
  locator: Locator = NO_SCRIPT;
  observer: Observer | null = null;
  /** Called before slow work, while the heap is whole. It may throw a `Stop`. */
  poll: () => void = () => {};

  limitBytes = 0;
  totalMallocs = 0;
  totalBytes = 0;
  currentPackets = 0;
  currentBytes = 0;
  maximumPackets = 0;
  maximumBytes = 0;
  /** `currentPackets` when `maximumBytes` was reached. */
  packetsAtMaximum = 0;
  maximumAtMalloc = 0;
  refusals = 0;
  baselineBytes = 0;
  /** Blocks with a serial up to this are the interpreter's start-up, and a stored script's setup. */
  baselineSerial = 0;
  /** What the last refusal was of. */
  refusedBytes = 0;
  private refusedForFootprint = false;

  constructor(kinds: readonly string[]) {
    if (kinds.length > MAX_KINDS) throw new RangeError(`A heap has at most ${MAX_KINDS} kinds of block`);
    this.kinds = kinds;
  }

  /** Starts an empty heap at `base`, for an interpreter to boot in. */
  format(memory: WebAssembly.Memory, base: number, guardBytes: number): void {
    const arena = Arena.empty(base);
    this.restore(memory, { arena, guardBytes, totalMallocs: 0, totalBytes: 0, currentPackets: 0, currentBytes: 0 });
  }

  /** The half of a snapshot that is not in the memory. Copy the memory, up to `arena.top`, after this. */
  save(withHistory = false): HeapImage {
    const { totalMallocs, totalBytes, currentPackets, currentBytes } = this;
    const guardBytes = this.layout.guardBytes;
    const image = { arena: this.arena.save(), guardBytes, totalMallocs, totalBytes, currentPackets, currentBytes };
    if (!withHistory) return image;
    const { baselineSerial, maximumPackets, maximumBytes, packetsAtMaximum, maximumAtMalloc, refusals } = this;
    return {
      ...image,
      history: { baselineSerial, maximumPackets, maximumBytes, packetsAtMaximum, maximumAtMalloc, refusals },
    };
  }

  /** Goes back to `image`. The caller restores the memory's bytes. */
  restore(memory: WebAssembly.Memory, image: HeapImage): void {
    this.layout.attach(memory, image.guardBytes);
    this.arena.restore(image.arena);
    this.totalMallocs = this.baselineSerial = this.maximumAtMalloc = image.totalMallocs;
    this.totalBytes = image.totalBytes;
    this.currentPackets = this.maximumPackets = this.packetsAtMaximum = image.currentPackets;
    this.currentBytes = this.maximumBytes = this.baselineBytes = image.currentBytes;
    this.refusals = 0;
    if (image.history !== undefined) Object.assign(this, image.history);
    this.locator = NO_SCRIPT;
    this.observer = null;
    this.poll = () => {};
    this.setLimit(MAX_LIMIT_BYTES);
  }

  /**
   * Funds a job. False if the baseline alone is past a bound, which `describeRefusal` then names. `knownFiles` are
   * those whose numbers the blocks of an image have.
   */
  begin(limitBytes: number, scriptName: string, locator: Locator, knownFiles?: readonly string[]): boolean {
    this.setLimit(Math.min(limitBytes, MAX_LIMIT_BYTES));
    this.files = new Names(MAX_FILES, knownFiles);
    this.scriptFile = Math.max(0, this.files.intern(scriptName));
    if (this.maximumBytes > this.limitBytes) {
      // An earlier job had a larger limit.
      this.maximumBytes = this.currentBytes;
      this.packetsAtMaximum = this.currentPackets;
      this.maximumAtMalloc = this.totalMallocs;
    }
    this.locator = locator;
    const overLimit = this.currentBytes > this.limitBytes;
    if (!overLimit && this.arena.top <= this.arena.ceiling) return true;
    this.refuse(0, !overLimit);
    return false;
  }

  private setLimit(limitBytes: number): void {
    this.limitBytes = limitBytes;
    this.arena.ceiling = this.arena.base + footprintBound(limitBytes);
  }

  /** A file's number for `Position`, good for this job. Past 4,096 files, it is the script's own. */
  fileNumber(name: string): number {
    const number = this.files.intern(name);
    return number < 0 ? this.scriptFile : number;
  }

  here(): SourceLine {
    const { file, line } = this.locator.locate();
    return { file: this.files.at(file), line };
  }

  /** A new block's address, or 0. `size` is a whole number, not negative: convert a `size_t` with `>>> 0`. */
  allocate(size: number, kind: number): number {
    if (size > this.limitBytes - this.currentBytes) return this.refuse(size, false);
    if (size >= SLOW_BYTES) this.poll();
    const observer = this.observer;
    if (observer !== null) observer.before(true);
    const at = this.locator.locate();
    const span = this.layout.spanOf(size);
    const chunk = this.arena.take(span) || this.takeAfterRelief(span);
    if (chunk === 0) return this.refuse(size, true);
    this.admit(chunk, size, kind, at);
    if (observer !== null) observer.allocated(chunk, 0);
    return chunk + this.layout.prefixBytes;
  }

  free(address: number): void {
    const chunk = address - this.layout.prefixBytes;
    const size = this.liveSize(chunk);
    const observer = this.observer;
    if (observer !== null) {
      observer.before(false);
      observer.freeing(chunk);
    }
    this.currentPackets--;
    this.currentBytes -= size;
    if (observer === null || !observer.hold(chunk)) this.arena.give(chunk, this.layout.spanOf(size));
  }

  /** The block's address at its new size, with its kind and contents kept; or 0, and the block is as it was. */
  resize(address: number, size: number): number {
    const { layout, arena } = this;
    const old = address - layout.prefixBytes;
    const oldSize = this.liveSize(old);
    if (size - oldSize > this.limitBytes - this.currentBytes) return this.refuse(size, false);
    if (size >= SLOW_BYTES) this.poll();
    const observer = this.observer;
    if (observer !== null) observer.before(true);
    const at = this.locator.locate();
    const kind = layout.kind(old);
    const oldSpan = layout.spanOf(oldSize);
    const span = layout.spanOf(size);
    const inPlace = span <= oldSpan || arena.extend(old, oldSpan, span);
    const chunk = inPlace ? old : arena.take(span) || this.takeAfterRelief(span);
    if (chunk === 0) return this.refuse(size, true);

    if (observer !== null) observer.freeing(old);
    this.currentPackets--;
    this.currentBytes -= oldSize;
    this.admit(chunk, size, kind, at);
    if (!inPlace) {
      layout.bytes.copyWithin(chunk + layout.prefixBytes, address, address + oldSize);
      if (observer === null || !observer.hold(old)) arena.give(old, oldSpan);
    } else if (span < oldSpan) {
      arena.give(old + span, oldSpan - span);
    }
    if (observer !== null) observer.allocated(chunk, Math.min(size, oldSize));
    return chunk + layout.prefixBytes;
  }

  sizeOf(address: number): number {
    return this.liveSize(address - this.layout.prefixBytes);
  }

  /** For a block whose purpose is known only after it was allocated. */
  setKind(address: number, kind: number): void {
    const chunk = address - this.layout.prefixBytes;
    this.liveSize(chunk);
    this.layout.setKind(chunk, kind);
  }

  /** Returns a chunk that the observer held. */
  release(chunk: number): void {
    this.arena.give(chunk, this.arena.after(chunk) - chunk);
  }

  /** Visits the chunk of every live block, by address. A damaged header throws, since nothing past it can be found. */
  forEachLive(visit: (chunk: number) => void): void {
    this.survey({ bytes: 0, packets: 0, firstDamaged: 0 }, -1, visit);
  }

  /**
   * As `forEachLive`, for a dump: it only sums the blocks with a serial up to `lastSummed`, and checks every guard on the
   * way. Every job ends with this, and most of a small job's blocks are its baseline.
   */
  survey(survey: Survey, lastSummed: number, visit: (chunk: number, size: number) => void): void {
    const { layout, arena } = this;
    const { top } = arena;
    for (let chunk = arena.first(); chunk < top; ) {
      let size = layout.soundSize(chunk, top);
      const next = size >= 0 ? chunk + layout.spanOf(size) : arena.after(chunk);
      if (size < 0 && layout.size(chunk) >= 0 && !layout.isHeld(chunk)) {
        size = layout.size(chunk);
        survey.firstDamaged ||= chunk;
      }
      if (size >= 0 && layout.serial(chunk) > lastSummed) {
        visit(chunk, size);
      } else if (size >= 0) {
        survey.bytes += size;
        survey.packets++;
        chunk = layout.sumSound(next, top, lastSummed, survey);
        continue;
      }
      chunk = next;
    }
  }

  /** Checks the header and guards of every live block. */
  checkGuards(): void {
    const survey = { bytes: 0, packets: 0, firstDamaged: 0 };
    try {
      this.survey(survey, Number.MAX_SAFE_INTEGER, () => {});
    } catch (thrown) {
      // An overrun that has gone on into the next header is still best told of as an overrun.
      if (survey.firstDamaged === 0) throw thrown;
    }
    const { packets, firstDamaged } = survey;
    if (firstDamaged !== 0) throw corruption(describeDamage(this, firstDamaged));
    if (packets !== this.currentPackets) {
      throw corruption(`invalid block: the heap holds ${packets} blocks, where ${this.currentPackets} are live`);
    }
  }

  figures(): MemoryFigures {
    return {
      totalMallocs: this.totalMallocs,
      totalFrees: this.totalMallocs - this.currentPackets,
      currentPackets: this.currentPackets,
      currentBytes: this.currentBytes,
      maximumPackets: this.maximumPackets,
      maximumBytes: this.maximumBytes,
      refusals: this.refusals,
      baselineBytes: this.baselineBytes,
      footprintBytes: this.arena.highWater - this.arena.base,
      maximumAtMalloc: this.maximumAtMalloc,
    };
  }

  /** Counts a request that does not fit, and answers 0. Call it yourself for one too large to ask for. */
  refuse(size: number, forFootprint: boolean): 0 {
    this.refusals++;
    this.refusedBytes = size;
    this.refusedForFootprint = forFootprint;
    return 0;
  }

  /** Which bound the last refusal met. */
  describeRefusal(): string {
    const { limitBytes, currentBytes, refusedBytes } = this;
    const request =
      refusedBytes === 0
        ? `the interpreter needs ${currentBytes} bytes to start`
        : `${refusedBytes} bytes were requested with ${currentBytes} in use`;
    return this.refusedForFootprint
      ? `memory footprint limit of ${footprintBound(limitBytes)} bytes exceeded (headers, guards and fragmentation ` +
          `included: four times the memory limit of ${limitBytes} bytes, plus 1 MiB): ${request}`
      : `memory limit of ${limitBytes} bytes exceeded: ${request}`;
  }

  private takeAfterRelief(span: number): number {
    this.poll();
    return this.observer?.relieve() ? this.arena.take(span) : 0;
  }

  private admit(chunk: number, size: number, kind: number, at: Position): void {
    this.layout.writeBlock(chunk, size, ++this.totalMallocs, kind, at.file, at.line);
    this.totalBytes += size;
    const packets = ++this.currentPackets;
    const bytes = this.currentBytes + size;
    this.currentBytes = bytes;
    if (packets > this.maximumPackets) this.maximumPackets = packets;
    if (bytes > this.maximumBytes) {
      this.maximumBytes = bytes;
      this.packetsAtMaximum = packets;
      this.maximumAtMalloc = this.totalMallocs;
    }
  }

  /** The one way to a block that the interpreter has pointed at: its size, once its header and guards are checked. */
  private liveSize(chunk: number): number {
    const { arena } = this;
    const size = chunk >= arena.base ? this.layout.soundSize(chunk, arena.top) : -1;
    if (size < 0) throw corruption(describeDamage(this, chunk));
    return size;
  }
}
