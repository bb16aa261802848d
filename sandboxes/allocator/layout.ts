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
// The interpreter can write to all of this. `DataView` keeps every access inside the memory, and `hasHeader` is the
// test that a header passes before its size is believed.

const SIZE = 0;
const SERIAL = 4;
const LINE = 8;
const INFO = 12;
const HEADER_BYTES = 16;
const NEXT_FREE = 4;

const KIND_MASK = 0x1f;
const FILE_SHIFT = 5;
const FILE_MASK = 0xfff;
const SERIAL_SHIFT = 17;
const SERIAL_MASK = 0xf;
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
const GUARD_WORD = 0xfdfdfdfd | 0;

function sealedInfo(chunk: number, size: number, serial: number, line: number, fields: number): number {
  const sum = (chunk + Math.imul(size, 31) + Math.imul(serial, 1021) + Math.imul(line, 32_749) + fields) | 0;
  return fields | (Math.imul(sum, 0x9e3779b1) & ~FIELDS_MASK);
}

export class Layout {
  /** Both views are replaced when the memory grows: read them afresh after anything that may allocate. */
  view: DataView = new DataView(new ArrayBuffer(0));
  bytes: Uint8Array = new Uint8Array(0);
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
  }

  /** The length of the chunk that holds a block of `size` bytes. */
  spanOf(size: number): number {
    return (this.prefixBytes + size + this.guardBytes + ALIGNMENT - 1) & -ALIGNMENT;
  }

  writeBlock(chunk: number, size: number, serial: number, kind: number, file: number, line: number): void {
    const view = this.view;
    const high = serial < WORD ? 0 : (serial / WORD) & SERIAL_MASK;
    const fields = kind | (file << FILE_SHIFT) | (high << SERIAL_SHIFT);
    view.setInt32(chunk + SIZE, size, true);
    view.setInt32(chunk + SERIAL, serial | 0, true);
    view.setInt32(chunk + LINE, line, true);
    view.setInt32(chunk + INFO, sealedInfo(chunk, size, serial | 0, line, fields), true);
    const address = chunk + this.prefixBytes;
    view.setInt32(address - 8, GUARD_WORD, true);
    view.setInt32(address - 4, GUARD_WORD, true);
    view.setInt32(address + size, GUARD_WORD, true);
    view.setInt32(address + size + 4, GUARD_WORD, true);
    if (this.guardBytes > 8) {
      this.bytes.fill(GUARD_BYTE, address - this.guardBytes, address);
      this.bytes.fill(GUARD_BYTE, address + size, address + size + this.guardBytes);
    }
  }

  /** Whether a whole header, live or held, stands at `chunk`, for a block that ends by `top`. */
  hasHeader(chunk: number, top: number): boolean {
    if (chunk + HEADER_BYTES > top) return false;
    const size = this.size(chunk);
    if (size < 0 || size > top - chunk - this.prefixBytes - this.guardBytes) return false;
    const info = this.view.getInt32(chunk + INFO, true);
    return info === this.expectedInfo(chunk, info & FIELDS_MASK);
  }

  private expectedInfo(chunk: number, fields: number): number {
    return sealedInfo(chunk, this.size(chunk), this.view.getInt32(chunk + SERIAL, true), this.line(chunk), fields);
  }

  guardsHold(chunk: number): boolean {
    const view = this.view;
    const address = chunk + this.prefixBytes;
    const end = address + this.size(chunk);
    const changed =
      (view.getInt32(address - 8, true) ^ GUARD_WORD) |
      (view.getInt32(address - 4, true) ^ GUARD_WORD) |
      (view.getInt32(end, true) ^ GUARD_WORD) |
      (view.getInt32(end + 4, true) ^ GUARD_WORD);
    if (changed !== 0) return false;
    const guardBytes = this.guardBytes;
    return (
      guardBytes === 8 ||
      (this.isFilled(address - guardBytes, address, GUARD_BYTE) && this.isFilled(end, end + guardBytes, GUARD_BYTE))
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
    return this.view.getInt32(chunk + SIZE, true);
  }

  serial(chunk: number): number {
    const high = (this.view.getInt32(chunk + INFO, true) >>> SERIAL_SHIFT) & SERIAL_MASK;
    return high * WORD + this.view.getUint32(chunk + SERIAL, true);
  }

  line(chunk: number): number {
    return this.view.getInt32(chunk + LINE, true);
  }

  file(chunk: number): number {
    return (this.view.getInt32(chunk + INFO, true) >>> FILE_SHIFT) & FILE_MASK;
  }

  kind(chunk: number): number {
    return this.view.getInt32(chunk + INFO, true) & KIND_MASK;
  }

  setKind(chunk: number, kind: number): void {
    this.changeInfo(chunk, KIND_MASK, kind);
  }

  isHeld(chunk: number): boolean {
    return (this.view.getInt32(chunk + INFO, true) & HELD) !== 0;
  }

  markHeld(chunk: number): void {
    this.changeInfo(chunk, HELD, HELD);
  }

  private changeInfo(chunk: number, mask: number, bits: number): void {
    const fields = (this.view.getInt32(chunk + INFO, true) & FIELDS_MASK & ~mask) | bits;
    this.view.setInt32(chunk + INFO, this.expectedInfo(chunk, fields), true);
  }

  writeFree(chunk: number, span: number, next: number): void {
    this.view.setInt32(chunk + SIZE, -span | 0, true);
    this.view.setInt32(chunk + NEXT_FREE, next, true);
  }

  /** Positive for a free chunk only. */
  freeSpan(chunk: number): number {
    return -this.view.getInt32(chunk + SIZE, true) | 0;
  }

  nextFree(chunk: number): number {
    return this.view.getInt32(chunk + NEXT_FREE, true);
  }
}
