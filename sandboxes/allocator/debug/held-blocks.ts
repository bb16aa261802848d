import { describeWriteAfterFree } from '../damage.ts';
import type { Heap } from '../heap.ts';
import { corruption } from '../stop.ts';
import type { SourceLine } from '../types.ts';
import { Words } from '../words.ts';

const FREED_BYTE = 0x55;
const WIDTH = 3;

/**
 * Freed blocks that are kept from reuse, oldest first. Each is filled with 0x55, so that a later write shows. They
 * count towards the footprint and not towards the limit.
 */
export class HeldBlocks {
  count = 0;
  spanBytes = 0;
  private readonly heap: Heap;
  private readonly capacity: number;
  /** A ring of chunk, file and line of the free. */
  private readonly ring = new Words();
  private oldest = 0;

  /** The owner releases a block before it adds one past `capacity`. */
  constructor(heap: Heap, capacity: number) {
    this.heap = heap;
    this.capacity = capacity;
  }

  /** Blocks that are held for good, from `save`. */
  static of(heap: Heap, rows: Uint32Array, renumber: (file: number) => number): HeldBlocks {
    const held = new HeldBlocks(heap, Number.MAX_SAFE_INTEGER);
    for (let row = 0; row < rows.length; row += WIDTH) {
      held.note(rows[row] as number, renumber(rows[row + 1] as number), rows[row + 2] as number);
    }
    return held;
  }

  /** Only if none was ever released. */
  save(): Uint32Array {
    return this.ring.toArray();
  }

  add(chunk: number): void {
    const { layout, locator } = this.heap;
    const { file, line } = locator.locate();
    const address = chunk + layout.prefixBytes;
    const size = layout.size(chunk);
    layout.markHeld(chunk);
    layout.bytes.fill(FREED_BYTE, address, address + size);
    this.note(chunk, file, line);
  }

  releaseOldest(): void {
    const chunk = this.check(0);
    this.spanBytes -= this.heap.layout.spanOf(this.heap.layout.size(chunk));
    this.oldest = (this.oldest + 1) % this.capacity;
    this.count--;
    this.heap.release(chunk);
  }

  checkAll(): void {
    for (let index = 0; index < this.count; index++) this.check(index);
  }

  /** Where a held chunk was freed. It searches, since it is asked only for a job's last report. */
  freedAt(chunk: number): SourceLine | undefined {
    for (let index = 0; index < this.count; index++) {
      if (this.ring.get(this.row(index)) === chunk) return this.lineOfFree(index);
    }
    return undefined;
  }

  private note(chunk: number, file: number, line: number): void {
    const { layout } = this.heap;
    const row = this.row(this.count++);
    this.ring.set(row, chunk);
    this.ring.set(row + 1, file);
    this.ring.set(row + 2, line);
    this.spanBytes += layout.spanOf(layout.size(chunk));
  }

  private row(index: number): number {
    return ((this.oldest + index) % this.capacity) * WIDTH;
  }

  private lineOfFree(index: number): SourceLine {
    const row = this.row(index);
    return { file: this.heap.files.at(this.ring.get(row + 1)), line: this.ring.get(row + 2) };
  }

  private check(index: number): number {
    const { layout, arena } = this.heap;
    const chunk = this.ring.get(this.row(index));
    const address = chunk + layout.prefixBytes;
    if (!layout.hasHeader(chunk, arena.top)) throw corruption(`invalid block at ${address.toString(16)}`);
    if (layout.guardsHold(chunk) && layout.isFilled(address, address + layout.size(chunk), FREED_BYTE)) return chunk;
    throw corruption(describeWriteAfterFree(this.heap, chunk, FREED_BYTE, this.lineOfFree(index)));
  }
}
