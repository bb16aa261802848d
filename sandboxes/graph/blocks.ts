// The allocator's live blocks, numbered by address. No pointer is followed unless it is the start of one.
import type { Heap } from '../allocator/heap.ts';
import { ALIGNMENT, type Layout, MAX_FILES, MAX_KINDS } from '../allocator/layout.ts';
import { Stop } from '../allocator/stop.ts';
import type { Site } from '../allocator/types.ts';

export const NO_BLOCK = -1;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export class Blocks {
  readonly heap: Heap;
  count = 0;
  /** False if a damaged header hides the blocks that lie past it. */
  isWhole = true;
  private readonly layout: Layout;
  private readonly chunks: Int32Array;
  /** Pairs, for each 32 places where a chunk can start: a bit for each that does, and how many start before them. */
  private readonly starts: Int32Array;

  constructor(heap: Heap) {
    this.heap = heap;
    this.layout = heap.layout;
    const chunks = new Int32Array(heap.currentPackets);
    const starts = new Int32Array(2 * (Math.floor(heap.arena.top / ALIGNMENT / 32) + 1));
    try {
      heap.forEachLive((chunk) => {
        if (this.count === chunks.length) return;
        const place = chunk / ALIGNMENT;
        const pair = (place >> 5) << 1;
        if (starts[pair] === 0) starts[pair + 1] = this.count;
        (starts[pair] as number) |= 1 << place;
        chunks[this.count++] = chunk;
      });
    } catch (thrown) {
      if (!(thrown instanceof Stop)) throw thrown;
      this.isWhole = false;
    }
    this.chunks = chunks;
    this.starts = starts;
  }

  /** The block that starts at `address`, or `NO_BLOCK`. */
  at(address: number): number {
    const chunk = address - this.layout.prefixBytes;
    if (!(chunk >= 0 && chunk < this.heap.arena.top) || (chunk & (ALIGNMENT - 1)) !== 0) return NO_BLOCK;
    const place = (chunk / ALIGNMENT) | 0;
    const pair = (place >> 5) << 1;
    const bits = this.starts[pair] as number;
    const bit = 1 << place;
    return (bits & bit) === 0 ? NO_BLOCK : (this.starts[pair + 1] as number) + countBits(bits & ((bit - 1) | 0));
  }

  address(block: number): number {
    return this.chunk(block) + this.layout.prefixBytes;
  }

  size(block: number): number {
    return this.layout.size(this.chunk(block));
  }

  kind(block: number): number {
    return this.layout.kind(this.chunk(block));
  }

  serial(block: number): number {
    return this.layout.serial(this.chunk(block));
  }

  /** One number for its line, file and kind. */
  site(block: number): number {
    const { layout } = this;
    const chunk = this.chunk(block);
    return ((layout.line(chunk) >>> 0) * MAX_FILES + layout.file(chunk)) * MAX_KINDS + layout.kind(chunk);
  }

  describeSite(site: number): Pick<Site, 'file' | 'line' | 'kind'> {
    const place = Math.floor(site / MAX_KINDS);
    const { files, kinds } = this.heap;
    return {
      file: files.at(place % MAX_FILES),
      line: Math.floor(place / MAX_FILES),
      kind: kinds[site % MAX_KINDS] ?? '?',
    };
  }

  private chunk(block: number): number {
    return this.chunks[block] as number;
  }
}
