const SLAB_WORDS = 16_384;
/** A buffer of its own costs microseconds, so small arrays are cut from a shared one. No part is handed out twice. */
let slab = new Uint32Array(0);
let slabLeft = 0;

/** A growing array of unsigned 32-bit numbers. What was never set reads as 0. */
export class Words {
  length = 0;
  private words = slab;
  private start = 0;
  private capacity = 0;

  /** A copy. */
  static of(values: Uint32Array): Words {
    const words = new Words();
    words.words = values.slice();
    words.length = words.capacity = values.length;
    return words;
  }

  /** A copy, in a buffer of its own. */
  toArray(): Uint32Array {
    return this.words.slice(this.start, this.start + this.length);
  }

  get(index: number): number {
    return index >= 0 && index < this.length ? (this.words[this.start + index] as number) : 0;
  }

  set(index: number, value: number): void {
    if (index >= this.capacity) this.grow(index < 32 ? 32 : Math.max(256, index + (index >>> 1)));
    this.words[this.start + index] = value;
    if (index >= this.length) this.length = index + 1;
  }

  push(...values: number[]): void {
    for (let index = 0; index < values.length; index++) this.set(this.length, values[index] as number);
  }

  copyTo(target: Uint32Array, offset: number): void {
    const { words, start, length } = this;
    if (length > 64) target.set(words.subarray(start, start + length), offset);
    else for (let index = 0; index < length; index++) target[offset + index] = words[start + index] as number;
  }

  private grow(capacity: number): void {
    const isSmall = capacity <= SLAB_WORDS / 16;
    if (isSmall && capacity > slabLeft) {
      slab = new Uint32Array(SLAB_WORDS);
      slabLeft = SLAB_WORDS;
    }
    if (isSmall) slabLeft -= capacity;
    const words = isSmall ? slab : new Uint32Array(capacity);
    const start = isSmall ? slabLeft : 0;
    this.copyTo(words, start);
    this.words = words;
    this.start = start;
    this.capacity = capacity;
  }
}
