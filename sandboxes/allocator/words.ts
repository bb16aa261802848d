const NONE = new Uint32Array(0);
const SLAB_WORDS = 16_384;
let slab = new ArrayBuffer(0);
let slabLeft = 0;

/** A buffer of its own costs microseconds, so small arrays are cut from a shared one. No part is handed out twice. */
function zeroed(length: number): Uint32Array<ArrayBuffer> {
  if (length > SLAB_WORDS / 16) return new Uint32Array(length);
  if (length > slabLeft) {
    slab = new ArrayBuffer(4 * SLAB_WORDS);
    slabLeft = SLAB_WORDS;
  }
  slabLeft -= length;
  return new Uint32Array(slab, 4 * slabLeft, length);
}

/** A growing array of unsigned 32-bit numbers. What was never set reads as 0. */
export class Words {
  length = 0;
  private words = NONE;

  get(index: number): number {
    return this.words[index] ?? 0;
  }

  set(index: number, value: number): void {
    if (index >= this.words.length) {
      const larger = zeroed(index < 32 ? 32 : Math.max(256, index + (index >>> 1)));
      if (this.length > 0) larger.set(this.words);
      this.words = larger;
    }
    this.words[index] = value;
    if (index >= this.length) this.length = index + 1;
  }

  push(...values: number[]): void {
    for (const value of values) this.set(this.length, value);
  }

  copyTo(target: Uint32Array, offset: number): void {
    if (this.length > 256) target.set(this.words.subarray(0, this.length), offset);
    else for (let index = 0; index < this.length; index++) target[offset + index] = this.get(index);
  }
}
