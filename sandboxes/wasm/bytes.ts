// Stretches of the interpreter's memory. Every address and length that comes from there is untrusted.
import type { Layout } from '../allocator/layout.ts';

export function bytesAt({ bytes }: Layout, start: number, length: number): Uint8Array {
  if (start < 0 || length < 0 || start + length > bytes.length) {
    throw new WebAssembly.RuntimeError('pointer out of bounds');
  }
  return bytes.subarray(start, start + length);
}

/** Up to a zero byte. */
export function readCText({ bytes }: Layout, start: number, maxBytes: number): string {
  const window = bytes.subarray(start, start + maxBytes);
  const end = window.indexOf(0);
  return Buffer.from(window.subarray(0, end < 0 ? window.length : end)).toString();
}
