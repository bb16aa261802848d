const NONE = new Uint32Array(0);

/** A growing array of unsigned 32-bit numbers. What was never set reads as 0. */
export class Words {
  length = 0;
  private words = NONE;

  get(index: number): number {
    return this.words[index] ?? 0;
  }

  set(index: number, value: number): void {
    if (index >= this.words.length) {
      // V8 keeps arrays of up to 64 bytes on its own heap, where they cost far less to make.
      const larger = new Uint32Array(index < 16 ? 16 : Math.max(256, index + (index >>> 1)));
      larger.set(this.words);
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
