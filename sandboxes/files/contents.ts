// The bytes of one file. Those that came with the request stay on the host until the script changes them. All others
// lie in pages from the job's allocator, holes too.
import type { Account } from './account.ts';

const PAGE_BYTES = 4096;
const MIN_PAGE_BYTES = 32;
const STEPS_PER_PAGE = 16;

/** Asked for only once there is room, since allocating replaces every view of the interpreter's memory. */
export type Bytes = () => Uint8Array;

/** What a file holds at first. A function is called once, when the file is first looked at. */
export type Given = string | Uint8Array | (() => Uint8Array);

/** In an image: what was given, or where the pages lie. */
export type SavedContents = Uint8Array | { pages: readonly number[]; capacity: number; length: number };

export interface Contents {
  readonly size: number;
  /** Answers how many bytes there were. */
  read(position: number, into: Uint8Array): number;
  write(position: number, length: number, bytes: Bytes): void;
  /** What it gains is zeros. */
  resize(size: number): void;
}

/** A copy of the whole file. */
export function readAll(contents: Contents): Buffer {
  const bytes = Buffer.allocUnsafe(contents.size);
  return bytes.subarray(0, contents.read(0, bytes));
}

export class FileContents implements Contents {
  /** Null for a file that every job shares, which is never written. */
  private readonly account: Account | null;
  private given: Given | null;
  /** Addresses. Only the first page can be short, and then it is the only one. */
  private pages: number[] = [];
  private capacity = 0;
  private length = 0;

  constructor(account: Account | null, given: Given | null) {
    this.account = account;
    this.given = given;
  }

  static of(account: Account, saved: SavedContents): FileContents {
    if (ArrayBuffer.isView(saved)) return new FileContents(account, saved);
    const contents = new FileContents(account, null);
    contents.pages = [...saved.pages];
    contents.capacity = saved.capacity;
    contents.length = saved.length;
    return contents;
  }

  save(): SavedContents {
    const given = this.givenBytes();
    if (given === null) return { pages: [...this.pages], capacity: this.capacity, length: this.length };
    // A window on Node's pool of buffers would bring the whole pool along, with other jobs' bytes.
    const isWindow = !(given.buffer instanceof SharedArrayBuffer) && given.length < given.buffer.byteLength;
    return isWindow ? new Uint8Array(given) : given;
  }

  /** The addresses of the blocks that it is paid for with. */
  get blocks(): readonly number[] {
    return this.pages;
  }

  get size(): number {
    return this.givenBytes()?.length ?? this.length;
  }

  read(position: number, into: Uint8Array): number {
    const end = Math.min(this.size, position + into.length);
    if (end <= position) return 0;
    const given = this.givenBytes();
    if (given !== null) into.set(given.subarray(position, end));
    else this.eachPiece(position, end, (piece, at) => into.set(piece, at - position));
    return end - position;
  }

  write(position: number, length: number, bytes: Bytes): void {
    if (length === 0) return;
    const end = position + length;
    this.takeOver(this.size);
    this.reserve(end);
    this.eachPiece(this.length, position, (piece) => piece.fill(0));
    const from = bytes();
    this.eachPiece(position, end, (piece, at) => piece.set(from.subarray(at - position, at - position + piece.length)));
    this.length = Math.max(this.length, end);
  }

  resize(size: number): void {
    this.takeOver(size);
    this.reserve(size);
    this.eachPiece(this.length, size, (piece) => piece.fill(0));
    this.length = size;
    while (this.pages.length > Math.ceil(size / PAGE_BYTES)) {
      this.funds.heap.free(this.pages.pop() as number);
      this.capacity = this.pages.length * PAGE_BYTES;
    }
  }

  private get funds(): Account {
    if (this.account === null) throw new Error('A file that all jobs share was written');
    return this.account;
  }

  private givenBytes(): Uint8Array | null {
    if (typeof this.given === 'string') this.given = Buffer.from(this.given);
    else if (typeof this.given === 'function') this.given = this.given();
    return this.given;
  }

  /** Moves the first `keptBytes` of what was given into pages. */
  private takeOver(keptBytes: number): void {
    const kept = this.givenBytes()?.subarray(0, keptBytes);
    if (kept === undefined) return;
    this.reserve(kept.length);
    this.eachPiece(0, kept.length, (piece, at) => piece.set(kept.subarray(at, at + piece.length)));
    this.length = kept.length;
    this.given = null;
  }

  private reserve(bytes: number): void {
    if (bytes <= this.capacity) return;
    const { funds, pages } = this;
    // One request for all of it, which is refused, says more than the last of many pages would.
    if (bytes > funds.heap.limitBytes) funds.allocate(bytes);
    if (this.capacity < PAGE_BYTES) {
      const capacity = Math.min(PAGE_BYTES, Math.max(MIN_PAGE_BYTES, bytes, 2 * this.capacity));
      const old = pages[0];
      pages[0] = funds.allocate(capacity);
      this.capacity = capacity;
      if (old !== undefined) {
        funds.heap.layout.bytes.copyWithin(pages[0], old, old + this.length);
        funds.heap.free(old);
      }
    }
    for (; this.capacity < bytes; this.capacity += PAGE_BYTES) {
      funds.charge(STEPS_PER_PAGE + (PAGE_BYTES >> 6));
      pages.push(funds.allocate(PAGE_BYTES));
    }
  }

  /** Visits the stretches of memory that hold the bytes from `start` to `end`, each with its position in the file. */
  private eachPiece(start: number, end: number, visit: (piece: Uint8Array, position: number) => void): void {
    for (let at = start; at < end; ) {
      const offset = at % PAGE_BYTES;
      const length = Math.min(end - at, PAGE_BYTES - offset);
      const address = (this.pages[(at - offset) / PAGE_BYTES] as number) + offset;
      visit(this.funds.heap.layout.bytes.subarray(address, address + length), at);
      at += length;
    }
  }
}
