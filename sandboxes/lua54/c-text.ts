// Zero-terminated strings in the interpreter's memory.
import type { Layout } from '../allocator/layout.ts';

export function readCText({ bytes }: Layout, start: number, maxBytes: number): string {
  const window = bytes.subarray(start, start + maxBytes);
  const end = window.indexOf(0);
  return Buffer.from(window.subarray(0, end < 0 ? window.length : end)).toString();
}

/** Answers `start`. The caller has room for the text's UTF-8 and one byte more. */
export function writeCText({ bytes }: Layout, start: number, text: string): number {
  bytes.set(Buffer.from(`${text}\0`), start);
  return start;
}
