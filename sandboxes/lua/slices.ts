// Work on a script's bytes, in slices. A string may have hundreds of megabytes, and V8 cannot be stopped inside one call
// on it, so the job's limits are checked between calls.

/** Well under a millisecond of any work here. */
export const SLICE_BYTES = 2 ** 16;

/** Told how many bytes are being worked on, which is never more than a slice. It may end the job. */
export interface Pace {
  spendBytes(bytes: number): void;
}

export function inSlices(start: number, end: number, work: (start: number, end: number) => void): void {
  for (let at = start; at < end; at += SLICE_BYTES) work(at, Math.min(end, at + SLICE_BYTES));
}

export function copyBytes(
  pace: Pace,
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): void {
  // A loop is quicker than a view of a small array, which V8 would first move off its heap.
  if (end - start <= 64) {
    pace.spendBytes(end - start);
    for (let index = start; index < end; index++) target[at + index - start] = source[index] as number;
    return;
  }
  for (let from = start; from < end; from += SLICE_BYTES) {
    const to = Math.min(end, from + SLICE_BYTES);
    pace.spendBytes(to - from);
    target.set(source.subarray(from, to), at + from - start);
  }
}

export function indexOfByte(pace: Pace, bytes: Uint8Array, byte: number, start = 0): number {
  for (let from = start; from < bytes.length; from += SLICE_BYTES) {
    const to = Math.min(bytes.length, from + SLICE_BYTES);
    const found = (to === bytes.length ? bytes : bytes.subarray(0, to)).indexOf(byte, from);
    pace.spendBytes((found < 0 ? to : found) - from);
    if (found >= 0) return found;
  }
  return -1;
}

/** Negative, zero or positive. */
export function compareBytes(pace: Pace, left: Uint8Array, right: Uint8Array): number {
  const length = Math.min(left.length, right.length);
  if (length <= SLICE_BYTES) {
    pace.spendBytes(length);
    return Buffer.compare(left, right);
  }
  for (let from = 0; from < length; from += SLICE_BYTES) {
    const to = Math.min(length, from + SLICE_BYTES);
    pace.spendBytes(to - from);
    const order = Buffer.compare(left.subarray(from, to), right.subarray(from, to));
    if (order !== 0) return order;
  }
  return left.length - right.length;
}
