// Hands out chunks of the linear memory and takes them back. It knows nothing of budgets or guards.
//
// A free chunk waits on the list for its span: one list for each small span, four for each power of two above. Small
// chunks that no list has are cut from the current run. Free neighbours are merged by a sweep, which runs before the
// heap grows once an eighth of it has been freed, whenever a quarter has, and always before a refusal; so sweeping costs
// O(1) a byte freed.
//
// The list heads and bounds are kept here, where the interpreter cannot reach. The links are in its memory, so each is
// checked as it is followed.
import { ALIGNMENT, type Layout } from './layout.ts';
import { corruption, type Stop } from './stop.ts';

const MAX_SMALL_SPAN = 1024;
const SMALL_LISTS = MAX_SMALL_SPAN / ALIGNMENT + 1;
const LISTS = SMALL_LISTS + 4 * 21;
const RUN_BYTES = 8192;
/** A sweep walks the whole baseline, which costs a short job more than growing by this much does. */
const MIN_SWEEP_BYTES = 2 ** 18;
/** Less than this stays in the processor's cache, in whatever order it is used. */
const MIN_TIDY_BYTES = 2 ** 19;
/** How many chunks of a large list are tried before a larger list is. */
const PROBES = 8;

function listOf(span: number): number {
  if (span <= MAX_SMALL_SPAN) return span >> 3;
  const power = 31 - Math.clz32(span);
  return SMALL_LISTS + ((power - 10) << 2) + ((span >>> (power - 2)) & 3);
}

export interface ArenaImage {
  base: number;
  top: number;
  heads: Int32Array;
  freeBytes: number;
  largeChunks: number;
}

export class Arena {
  base = 0;
  /** Chunks fill `base` to `top`. */
  top = 0;
  /** The highest that `top` has been: nothing above it has been written. */
  highWater = 0;
  /** `top` never passes this, nor does the memory grow beyond its page. */
  ceiling = 0;
  private readonly layout: Layout;
  private readonly heads = new Int32Array(LISTS);
  /** No small list above this one has a chunk. */
  private lastSmallList = 0;
  private largeChunks = 0;
  /** On the lists. */
  private freeBytes = 0;
  /** The least that `freeBytes` was seen to be since the last sweep. */
  private sweptBytes = 0;
  /** `freeBytes` at which the lists are swept although they could serve. */
  private tidyAtBytes = 0;
  private runStart = 0;
  private runEnd = 0;

  constructor(layout: Layout) {
    this.layout = layout;
  }

  static empty(base: number): ArenaImage {
    const start = Math.max(ALIGNMENT, (base + ALIGNMENT - 1) & -ALIGNMENT);
    return { base: start, top: start, heads: new Int32Array(LISTS), freeBytes: 0, largeChunks: 0 };
  }

  save(): ArenaImage {
    this.sweep();
    const { base, top, freeBytes, largeChunks } = this;
    return { base, top, heads: this.heads.slice(), freeBytes, largeChunks };
  }

  restore(image: ArenaImage): void {
    this.base = image.base;
    this.top = this.highWater = image.top;
    this.heads.set(image.heads);
    this.lastSmallList = SMALL_LISTS - 1;
    this.largeChunks = image.largeChunks;
    this.freeBytes = this.sweptBytes = image.freeBytes;
    this.tidyAtBytes = image.freeBytes + MIN_TIDY_BYTES;
    this.runStart = this.runEnd = 0;
  }

  /** A chunk of exactly `span` bytes, or 0 if there is none under the ceiling. */
  take(span: number): number {
    if (span <= MAX_SMALL_SPAN) {
      const list = span >> 3;
      if (this.heads[list] !== 0) return this.freeBytes < this.tidyAtBytes ? this.popSmall(list) : this.tidy(span);
      const chunk = this.runStart;
      if (span <= this.runEnd - chunk) {
        this.runStart = chunk + span;
        return chunk;
      }
    }
    return this.takeSlowly(span);
  }

  give(chunk: number, span: number): void {
    const list = listOf(span);
    this.layout.writeFree(chunk, span, this.heads[list] as number);
    if (list >= SMALL_LISTS) {
      if (chunk + span === this.top) {
        this.top = chunk;
        return;
      }
      this.largeChunks++;
    } else if (list > this.lastSmallList) {
      this.lastSmallList = list;
    }
    this.heads[list] = chunk;
    this.freeBytes += span;
  }

  /** Lengthens a chunk where it stands, if it is the last of the heap or the last cut from the run. */
  extend(chunk: number, span: number, newSpan: number): boolean {
    if (chunk + span === this.runStart && newSpan <= this.runEnd - chunk) {
      this.runStart = chunk + newSpan;
      return true;
    }
    return chunk + span === this.top && this.grow(newSpan - span) !== 0;
  }

  /** The first chunk, for a walk with `after`. It gives the rest of the run a header, so that the row has no gap. */
  first(): number {
    if (this.runStart < this.runEnd) this.layout.writeFree(this.runStart, this.runEnd - this.runStart, 0);
    return this.base;
  }

  /** The chunk that follows `chunk`, whose header is checked on the way. It is `top` after the last. */
  after(chunk: number): number {
    const layout = this.layout;
    if (layout.hasHeader(chunk, this.top)) return chunk + layout.spanOf(layout.size(chunk));
    return chunk + this.checkedFreeSpan(chunk);
  }

  /** Checks that the lists hold each free chunk once, and nothing else. */
  checkLists(): void {
    let unlisted = this.runStart - this.runEnd;
    for (let chunk = this.first(); chunk < this.top; chunk = this.after(chunk)) {
      unlisted += Math.max(0, this.layout.freeSpan(chunk));
    }
    for (let list = 0; list < LISTS; list++) {
      for (let chunk = this.heads[list] as number; chunk !== 0; chunk = this.layout.nextFree(chunk)) {
        const span = this.checkedFreeSpan(chunk);
        unlisted -= span;
        if (listOf(span) !== list || unlisted < 0) throw this.damaged(chunk);
      }
    }
    if (unlisted !== 0) throw corruption(`invalid block: ${unlisted} free bytes are on no free list`);
  }

  private damaged(chunk: number): Stop {
    return corruption(`invalid block at ${((chunk + this.layout.prefixBytes) >>> 0).toString(16)}`);
  }

  private checkedFreeSpan(chunk: number): number {
    if (chunk >= this.base && chunk < this.top && (chunk & 7) === 0) {
      const span = this.layout.freeSpan(chunk);
      if (span > 0 && (span & 7) === 0 && span <= this.top - chunk) return span;
    }
    throw this.damaged(chunk);
  }

  private popSmall(list: number): number {
    const chunk = this.heads[list] as number;
    if (this.checkedFreeSpan(chunk) !== list << 3) throw this.damaged(chunk);
    this.heads[list] = this.layout.nextFree(chunk);
    this.freeBytes -= list << 3;
    return chunk;
  }

  /** A collector frees in no order of address, and blocks taken from such lists would miss the cache for ever after. */
  private tidy(span: number): number {
    const dueBytes = this.sweptBytes + Math.max(MIN_TIDY_BYTES, (this.top - this.base) >> 2);
    if (this.freeBytes >= dueBytes) this.sweep();
    else this.tidyAtBytes = dueBytes;
    return this.take(span);
  }

  private takeSlowly(span: number): number {
    this.sweptBytes = Math.min(this.sweptBytes, this.freeBytes);
    this.tidyAtBytes = this.sweptBytes + MIN_TIDY_BYTES;
    let chunk = this.unlinkLarge(span, PROBES);
    if (chunk === 0 && this.freeBytes - this.sweptBytes >= Math.max(MIN_SWEEP_BYTES, (this.top - this.base) >> 3)) {
      this.sweep();
      chunk = this.unlinkLarge(span, PROBES);
    }
    chunk ||= this.unlinkSmall(span) || this.fresh(span);
    if (chunk === 0) {
      this.sweep();
      chunk = this.unlinkLarge(span, this.largeChunks) || this.unlinkSmall(span) || this.fresh(span);
      if (chunk === 0) return 0;
    }
    const end = chunk + this.layout.freeSpan(chunk);
    if (span <= MAX_SMALL_SPAN) {
      this.endRun();
      this.runStart = chunk + span;
      this.runEnd = end;
    } else if (chunk + span < end) {
      this.give(chunk + span, end - chunk - span);
    }
    return chunk;
  }

  private unlinkLarge(span: number, probes: number): number {
    if (this.largeChunks === 0) return 0;
    const layout = this.layout;
    for (let list = Math.max(SMALL_LISTS, listOf(span)); list < LISTS; list++) {
      let previous = 0;
      let chunk = this.heads[list] as number;
      for (let left = probes; chunk !== 0 && left > 0; left--) {
        const found = this.checkedFreeSpan(chunk);
        const next = layout.nextFree(chunk);
        if (found >= span) {
          if (previous === 0) this.heads[list] = next;
          else layout.writeFree(previous, layout.freeSpan(previous), next);
          this.largeChunks--;
          this.freeBytes -= found;
          return chunk;
        }
        previous = chunk;
        chunk = next;
      }
    }
    return 0;
  }

  private unlinkSmall(span: number): number {
    for (; this.lastSmallList >= span >> 3; this.lastSmallList--) {
      if (this.heads[this.lastSmallList] !== 0) return this.popSmall(this.lastSmallList);
    }
    return 0;
  }

  /** A new free chunk of at least `span` bytes from above the top. */
  private fresh(span: number): number {
    const room = (this.ceiling - this.top) & -ALIGNMENT;
    const bytes = span <= MAX_SMALL_SPAN ? Math.max(span, Math.min(RUN_BYTES, room)) : span;
    const chunk = this.grow(bytes);
    if (chunk !== 0) this.layout.writeFree(chunk, bytes, 0);
    return chunk;
  }

  private grow(bytes: number): number {
    const start = this.top;
    if (bytes > this.ceiling - start) return 0;
    this.layout.reach(start + bytes, this.ceiling);
    this.top = start + bytes;
    if (this.top > this.highWater) this.highWater = this.top;
    return start;
  }

  private endRun(): void {
    if (this.runStart < this.runEnd) this.give(this.runStart, this.runEnd - this.runStart);
    this.runStart = this.runEnd = 0;
  }

  /** Merges free neighbours, rebuilds the lists, and lowers the top to the last block. */
  private sweep(): void {
    let chunk = this.first();
    let gapStart = 0;
    this.heads.fill(0);
    this.runStart = this.runEnd = this.freeBytes = this.largeChunks = this.lastSmallList = 0;
    for (; chunk < this.top; chunk = this.after(chunk)) {
      if (this.layout.freeSpan(chunk) > 0) {
        gapStart ||= chunk;
      } else if (gapStart !== 0) {
        this.give(gapStart, chunk - gapStart);
        gapStart = 0;
      }
    }
    if (gapStart !== 0) this.top = gapStart;
    this.sweptBytes = this.freeBytes;
    this.tidyAtBytes = this.freeBytes + MIN_TIDY_BYTES;
  }
}
