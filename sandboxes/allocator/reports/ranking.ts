// Orders and sums for dumps, in time linear in the number of blocks.
import { Words } from '../words.ts';

/** The indexes of `values`, largest value first and equal ones in their order. A radix sort. */
export function largestFirst(values: Words): ArrayLike<number> & Iterable<number> {
  const { length } = values;
  if (length < 128) {
    const order: number[] = [];
    // An insertion sort: most jobs have a handful of sites and blocks.
    for (let index = 0; index < length; index++) {
      const value = values.get(index);
      let at = order.push(index) - 1;
      for (; at > 0 && values.get(order[at - 1] as number) < value; at--) order[at] = order[at - 1] as number;
      order[at] = index;
    }
    return order;
  }
  let order = new Uint32Array(length);
  let spare = new Uint32Array(length);
  let bits = 0;
  for (let index = 0; index < length; index++) {
    order[index] = index;
    bits |= values.get(index);
  }
  for (let shift = 0; shift < 32 && bits >>> shift !== 0; shift += 8) {
    const bucket = (index: number): number => ~(values.get(index) >>> shift) & 255;
    const starts = new Uint32Array(257);
    for (let index = 0; index < length; index++) (starts[bucket(index) + 1] as number)++;
    for (let at = 1; at < 256; at++) (starts[at] as number) += starts[at - 1] as number;
    for (let at = 0; at < length; at++) {
      const index = order[at] as number;
      spare[(starts[bucket(index)] as number)++] = index;
    }
    [order, spare] = [spare, order];
  }
  return order;
}

/** Keeps the `count` largest items that it is offered, in memory bounded by `count`. */
export class Largest {
  offered = 0;
  private readonly count: number;
  private items = new Words();
  private sizes = new Words();
  private threshold = -1;

  constructor(count: number) {
    this.count = count;
  }

  offer(item: number, size: number): void {
    this.offered++;
    if (size <= this.threshold) return;
    this.items.set(this.items.length, item);
    this.sizes.set(this.sizes.length, size);
    if (this.items.length < 2 * this.count + 1024) return;
    this.trim();
    this.threshold = this.count === 0 ? Infinity : this.sizes.get(this.count - 1);
  }

  /** Largest first. */
  result(): Words {
    this.trim();
    return this.items;
  }

  private trim(): void {
    const { items, sizes } = this;
    const order = largestFirst(sizes);
    this.items = new Words();
    this.sizes = new Words();
    for (let rank = 0; rank < Math.min(this.count, order.length); rank++) {
      this.items.set(rank, items.get(order[rank] as number));
      this.sizes.set(rank, sizes.get(order[rank] as number));
    }
  }
}

/** Bytes and packets summed by a numeric key. */
export class Tally {
  private readonly indexes = new Map<number, number>();
  private readonly keys: number[] = [];
  private readonly bytes = new Words();
  private readonly packets = new Words();
  private lastKey = -1;
  private lastIndex = 0;

  add(key: number, size: number): void {
    if (key !== this.lastKey) {
      let index = this.indexes.get(key);
      if (index === undefined) {
        index = this.keys.push(key) - 1;
        this.indexes.set(key, index);
      }
      this.lastKey = key;
      this.lastIndex = index;
    }
    const index = this.lastIndex;
    this.bytes.set(index, this.bytes.get(index) + size);
    this.packets.set(index, this.packets.get(index) + 1);
  }

  /** Largest first. */
  forEach(visit: (key: number, bytes: number, packets: number) => void): void {
    for (const index of largestFirst(this.bytes)) {
      visit(this.keys[index] as number, this.bytes.get(index), this.packets.get(index));
    }
  }
}
