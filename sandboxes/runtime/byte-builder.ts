const EMPTY = Buffer.alloc(0);
const PROGRESS_BYTES = 2 ** 18;

/** A growing run of bytes. Its owner bounds it. */
export class ByteBuilder {
  length = 0;
  private buffer = EMPTY;
  private readonly progress: (() => void) | undefined;

  /** `progress` is called in the course of a long copy, and may throw. */
  constructor(progress?: () => void) {
    this.progress = progress;
  }

  push(byte: number): void {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
  }

  append(bytes: Uint8Array, start: number, end: number): void {
    const count = end - start;
    this.reserve(count);
    const { buffer, length } = this;
    // A loop beats making a view for the few bytes of most writes.
    if (count > 48) this.copy(bytes, start, end, buffer, length);
    else for (let index = 0; index < count; index++) buffer[length + index] = bytes[start + index] as number;
    this.length += count;
  }

  appendAscii(text: string): void {
    for (let index = 0; index < text.length; index++) this.push(text.charCodeAt(index));
  }

  /** Good until the next change. */
  view(): Buffer {
    return this.length === 0 ? EMPTY : this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(128, 2 * this.length, this.length + count));
    this.copy(this.buffer, 0, this.length, larger, 0);
    this.buffer = larger;
  }

  private copy(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
    for (let from = start; from < end; from += PROGRESS_BYTES) {
      if (from > start) this.progress?.();
      target.set(source.subarray(from, Math.min(end, from + PROGRESS_BYTES)), at + from - start);
    }
  }
}
