// The reports of heap damage. Their form follows Tcl's `TCL_MEM_DEBUG` build.
import type { Arena } from './arena.ts';
import { GUARD_BYTE, type Layout } from './layout.ts';
import type { Names } from './names.ts';
import type { SourceLine } from './types.ts';

/** What a report reads of the heap. */
interface Heap {
  readonly layout: Layout;
  readonly arena: Arena;
  readonly files: Names;
  here(): SourceLine;
}

/** A freed block can be as large as the heap, so only this many of its changed bytes are listed. */
const MAX_LISTED_BYTES = 64;

const hex = (value: number): string => (value >>> 0).toString(16);

/** One line for each of `count` bytes that is not `expected`. They are numbered from 0 at `first`, going by `step`. */
function changedBytes(
  heap: Heap,
  label: string,
  first: number,
  step: number,
  count: number,
  expected: number,
): string[] {
  const lines: string[] = [];
  for (let index = 0; index < count; index++) {
    const byte = heap.layout.view.getUint8(first + index * step);
    if (byte === expected) continue;
    if (expected !== GUARD_BYTE && lines.length === MAX_LISTED_BYTES) return [...lines, 'and more'];
    const printable = byte > 32 && byte < 127 ? `  \t${String.fromCharCode(byte)}` : '';
    lines.push(`${label} byte ${index} is 0x${hex(byte)}${printable}`);
  }
  return lines;
}

/** What happened to the block at `chunk` and where it was noticed, then where the block came from. */
export function describeBlockFault(heap: Heap, chunk: number, fault: string, freedAt?: SourceLine): string {
  const { layout } = heap;
  const { file, line } = heap.here();
  return [
    `${fault} at ${hex(chunk + layout.prefixBytes)}, ${file} ${line}`,
    `${layout.size(chunk)} bytes allocated at (${heap.files.at(layout.file(chunk))} ${layout.line(chunk)})`,
    ...(freedAt ? [`freed at (${freedAt.file} ${freedAt.line})`] : []),
    `block serial ${layout.serial(chunk)}`,
  ].join('\n');
}

/** What is wrong with a chunk that should have been a live block. */
export function describeDamage(heap: Heap, chunk: number): string {
  const { layout, arena } = heap;
  const address = chunk + layout.prefixBytes;
  const inHeap = chunk >= arena.base && address <= arena.highWater;
  if (!inHeap || !layout.hasHeader(chunk, arena.top)) {
    const { file, line } = heap.here();
    const span = inHeap ? layout.freeSpan(chunk) : 0;
    const freed = span > 0 && chunk + span <= arena.highWater && layout.isFilled(address - 8, address, GUARD_BYTE);
    return `${freed ? 'double free' : 'invalid block'} at ${hex(address)}, ${file} ${line}`;
  }
  if (layout.isHeld(chunk)) return describeBlockFault(heap, chunk, 'double free');
  const low = changedBytes(heap, 'low guard', address - 1, -1, layout.guardBytes, GUARD_BYTE);
  const high = changedBytes(heap, 'high guard', address + layout.size(chunk), 1, layout.guardBytes, GUARD_BYTE);
  return [
    ...(low.length > 0 ? [...low, describeBlockFault(heap, chunk, 'low guard failed')] : []),
    ...(high.length > 0 ? [...high, describeBlockFault(heap, chunk, 'high guard failed')] : []),
  ].join('\n');
}

/** The report of a freed block whose bytes are no longer all `fill`, or whose guards have changed. */
export function describeWriteAfterFree(heap: Heap, chunk: number, fill: number, freedAt: SourceLine): string {
  const { layout } = heap;
  const address = chunk + layout.prefixBytes;
  const size = layout.size(chunk);
  return [
    ...changedBytes(heap, 'low guard', address - 1, -1, layout.guardBytes, GUARD_BYTE),
    ...changedBytes(heap, 'freed', address, 1, size, fill),
    ...changedBytes(heap, 'high guard', address + size, 1, layout.guardBytes, GUARD_BYTE),
    describeBlockFault(heap, chunk, 'write after free', freedAt),
  ].join('\n');
}
