// The one place that knows how a chunk is laid out. The heap is a row of chunks, each a multiple of 8 bytes:
//
//           chunk                                    address
//           ▼                                        ▼
//   block   │ size │ serial │ line │ info │ low guard │ size bytes │ high guard │ padding │
//   free    │ −span │ next free chunk │ …
//
// Each field is 32 bits. `info` packs, from the low end: kind (5 bits), file (12), the serial's high bits (4), the
// held flag (1), and a checksum of the header and its position (10). A held block has been freed but is not yet reused.
//
// The interpreter can write to all of this. The views keep every access inside the memory, and `hasHeader` is the
// test that a header passes before its size is believed.
import type { Usage } from './types.ts';

/** In words from the chunk. */
const SIZE = 0;
const SERIAL = 1;
const LINE = 2;
const INFO = 3;
const NEXT_FREE = 1;
const HEADER_BYTES = 16;

const KIND_MASK = 0x1f;
const FILE_SHIFT = 5;
const FILE_MASK = 0xfff;
const SERIAL_SHIFT = 17;
const SERIAL_MASK = 0xf;
/** Kind and file. */
const PLACE_MASK = (1 << SERIAL_SHIFT) - 1;
const HELD = 1 << 21;
const CHECKSUM_SHIFT = 22;
const FIELDS_MASK = (1 << CHECKSUM_SHIFT) - 1;

const WORD = 2 ** 32;
const PAGE_BYTES = 65_536;

export const ALIGNMENT = 8;
export const MAX_KINDS = KIND_MASK + 1;
export const MAX_FILES = FILE_MASK + 1;
/** No two blocks start closer together than this. */
export const MIN_SPAN_BYTES = 32;
export const GUARD_BYTE = 0xfd;
/** Eight guard bytes are an ordinary double, which is written and compared in one go. */
const GUARD_DOUBLE = Buffer.alloc(8, GUARD_BYTE).readDoubleLE();

function sealedInfo(chunk: number, size: number, serial: number, line: number, fields: number): number {
  const sum = chunk ^ Math.imul(size, 31) ^ Math.imul(serial, 1021) ^ Math.imul(line, 32_749) ^ fields;
  return fields | (Math.imul(sum, 0x9e3779b1) & ~FIELDS_MASK);
}

export class Layout {
  /** The views are replaced when the memory grows: read them afresh after anything that may allocate. */
  view: DataView = new DataView(new ArrayBuffer(0));
  bytes: Uint8Array = new Uint8Array(0);
  /** In the machine's byte order, which must be WebAssembly's. */
  words: Int32Array = new Int32Array(0);
  guardBytes = 0;
  /** From a chunk to its address. */
  prefixBytes = 0;
  private memory: WebAssembly.Memory | null = null;

  attach(memory: WebAssembly.Memory, guardBytes: number): void {
    this.guardBytes = guardBytes;
    this.prefixBytes = HEADER_BYTES + ((guardBytes + ALIGNMENT - 1) & -ALIGNMENT);
    if (memory === this.memory) return;
    this.memory = memory;
    this.refresh(memory);
  }

  /** Grows the memory to include `end`, with room to spare up to `ceiling`. */
  reach(end: number, ceiling: number): void {
    if (end <= this.bytes.length || this.memory === null) return;
    const target = Math.max(end, Math.min(ceiling, end + (end >>> 1)));
    this.memory.grow(Math.ceil((target - this.memory.buffer.byteLength) / PAGE_BYTES));
    this.refresh(this.memory);
  }

  private refresh({ buffer }: WebAssembly.Memory): void {
    this.view = new DataView(buffer);
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
  }

  /** The length of the chunk that holds a block of `size` bytes. */
  spanOf(size: number): number {
    return (this.prefixBytes + size + this.guardBytes + ALIGNMENT - 1) & -ALIGNMENT;
  }

  writeBlock(chunk: number, size: number, serial: number, kind: number, file: number, line: number): void {
    const { words, view } = this;
    const at = chunk >> 2;
    const high = serial < WORD ? 0 : (serial / WORD) & SERIAL_MASK;
    const fields = kind | (file << FILE_SHIFT) | (high << SERIAL_SHIFT);
    words[at + SIZE] = size;
    words[at + SERIAL] = serial | 0;
    words[at + LINE] = line;
    words[at + INFO] = sealedInfo(chunk, size, serial | 0, line, fields);
    const address = chunk + this.prefixBytes;
    view.setFloat64(address - 8, GUARD_DOUBLE, true);
    view.setFloat64(address + size, GUARD_DOUBLE, true);
    if (this.guardBytes > 8) {
      this.bytes.fill(GUARD_BYTE, address - this.guardBytes, address);
      this.bytes.fill(GUARD_BYTE, address + size, address + size + this.guardBytes);
    }
  }

  /** Whether a whole header, live or held, stands at `chunk`, for a block that ends by `top`. */
  hasHeader(chunk: number, top: number): boolean {
    return this.sizeInHeader(chunk, top, FIELDS_MASK) >= 0;
  }

  /** The size of the live block at `chunk` if its header and guards are whole, and otherwise -1. */
  soundSize(chunk: number, top: number): number {
    const size = this.sizeInHeader(chunk, top, FIELDS_MASK & ~HELD);
    return size >= 0 && this.guardsHoldAround(chunk + this.prefixBytes, size) ? size : -1;
  }

  /**
   * Adds to `usage` the sound blocks from `first` on whose serials are at most `lastSerial`, and gives the chunk after
   * them and the free chunks among them. It is `soundSize` for a row of blocks, with the usual guards only: every job
   * ends by checking its baseline.
   */
  sumSound(first: number, top: number, lastSerial: number, usage: Usage): number {
    if (this.guardBytes !== 8) return first;
    const { words, view } = this;
    const last = Math.min(lastSerial, 2 ** 31 - 1) | 0;
    const end = top | 0;
    let chunk = first | 0;
    let bytes = 0;
    let packets = 0;
    for (let room = (end - chunk - MIN_SPAN_BYTES) | 0; room >= 0; room = (end - chunk - MIN_SPAN_BYTES) | 0) {
      const at = chunk >> 2;
      const size = words[at + SIZE] as number;
      if (size < 0 && (size & (ALIGNMENT - 1)) === 0 && size >= ((chunk - end) | 0)) {
        chunk = (chunk - size) | 0;
        continue;
      }
      const serial = words[at + SERIAL] as number;
      const info = words[at + INFO] as number;
      if (size < 0 || size > room || serial < 0 || serial > last) break;
      if (info !== sealedInfo(chunk, size, serial, words[at + LINE] as number, info & PLACE_MASK)) break;
      if (view.getFloat64(chunk + HEADER_BYTES, true) !== GUARD_DOUBLE) break;
      if (view.getFloat64(chunk + HEADER_BYTES + 8 + size, true) !== GUARD_DOUBLE) break;
      bytes = (bytes + size) | 0;
      packets = (packets + 1) | 0;
      chunk = (chunk + size + MIN_SPAN_BYTES + ALIGNMENT - 1) & -ALIGNMENT;
    }
    usage.bytes += bytes;
    usage.packets += packets;
    return chunk;
  }

  guardsHold(chunk: number): boolean {
    return this.guardsHoldAround(chunk + this.prefixBytes, this.size(chunk));
  }

  /** -1 unless the header is whole, and has no field outside `allowed`. */
  private sizeInHeader(chunk: number, top: number, allowed: number): number {
    const room = top - chunk - this.prefixBytes - this.guardBytes;
    if (room < 0 || (chunk & (ALIGNMENT - 1)) !== 0) return -1;
    const { words } = this;
    const at = chunk >> 2;
    const size = words[at + SIZE] as number;
    const info = words[at + INFO] as number;
    const sealed = sealedInfo(chunk, size, words[at + SERIAL] as number, words[at + LINE] as number, info & allowed);
    return info === sealed && size >= 0 && size <= room ? size : -1;
  }

  private guardsHoldAround(address: number, size: number): boolean {
    const { view, guardBytes } = this;
    const end = address + size;
    return (
      view.getFloat64(address - 8, true) === GUARD_DOUBLE &&
      view.getFloat64(end, true) === GUARD_DOUBLE &&
      (guardBytes === 8 ||
        (this.isFilled(address - guardBytes, address, GUARD_BYTE) && this.isFilled(end, end + guardBytes, GUARD_BYTE)))
    );
  }

  isFilled(start: number, end: number, byte: number): boolean {
    const view = this.view;
    const word = Math.imul(byte, 0x01010101);
    let at = start;
    for (; at + 4 <= end; at += 4) if (view.getInt32(at, true) !== word) return false;
    for (; at < end; at++) if (view.getUint8(at) !== byte) return false;
    return true;
  }

  size(chunk: number): number {
    return this.field(chunk, SIZE);
  }

  serial(chunk: number): number {
    const high = (this.field(chunk, INFO) >>> SERIAL_SHIFT) & SERIAL_MASK;
    const low = this.field(chunk, SERIAL);
    return high === 0 && low >= 0 ? low : high * WORD + (low >>> 0);
  }

  line(chunk: number): number {
    return this.field(chunk, LINE);
  }

  file(chunk: number): number {
    return (this.field(chunk, INFO) >>> FILE_SHIFT) & FILE_MASK;
  }

  kind(chunk: number): number {
    return this.field(chunk, INFO) & KIND_MASK;
  }

  setKind(chunk: number, kind: number): void {
    this.changeInfo(chunk, KIND_MASK, kind);
  }

  setFile(chunk: number, file: number): void {
    this.changeInfo(chunk, FILE_MASK << FILE_SHIFT, file << FILE_SHIFT);
  }

  isHeld(chunk: number): boolean {
    return (this.field(chunk, INFO) & HELD) !== 0;
  }

  markHeld(chunk: number): void {
    this.changeInfo(chunk, HELD, HELD);
  }

  private changeInfo(chunk: number, mask: number, bits: number): void {
    const fields = (this.field(chunk, INFO) & FIELDS_MASK & ~mask) | bits;
    const sealed = sealedInfo(chunk, this.size(chunk), this.field(chunk, SERIAL), this.line(chunk), fields);
    this.words[(chunk >> 2) + INFO] = sealed;
  }

  writeFree(chunk: number, span: number, next: number): void {
    const { words } = this;
    words[(chunk >> 2) + SIZE] = -span | 0;
    words[(chunk >> 2) + NEXT_FREE] = next;
  }

  /** Positive for a free chunk only. */
  freeSpan(chunk: number): number {
    return -this.field(chunk, SIZE) | 0;
  }

  nextFree(chunk: number): number {
    return this.field(chunk, NEXT_FREE);
  }

  private field(chunk: number, index: number): number {
    return this.words[(chunk >> 2) + index] as number;
  }
}
