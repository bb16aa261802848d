// An open file.
import type { Account } from './account.ts';
import type { Bytes } from './contents.ts';
import type { Entry } from './entry.ts';
import type { Errno } from './errno.ts';

export interface OpenMode {
  read?: boolean;
  write?: boolean;
  append?: boolean;
  create?: boolean;
  exclusive?: boolean;
  truncate?: boolean;
  /** The mode of a file that is created, less `UMASK`. */
  permissions?: number;
}

export type Whence = 'set' | 'cur' | 'end';

/** About what a handle takes on the host, with the entry that it may keep after the last name has gone. */
const HANDLE_BYTES = 512;
const STEPS_PER_TRANSFER = 16;

export interface SavedHandle {
  inode: number;
  mode: OpenMode;
  block: number;
  position: number;
}

export class Handle {
  readonly entry: Entry;
  readonly block: number;
  private readonly account: Account;
  private readonly mode: OpenMode;
  private position = 0;

  /** With `saved`, it is one that an earlier job opened and paid for. */
  constructor(account: Account, entry: Entry, mode: OpenMode, saved?: SavedHandle) {
    this.account = account;
    this.entry = entry;
    this.mode = mode;
    this.block = saved?.block ?? account.allocate(HANDLE_BYTES);
    if (saved !== undefined) this.position = saved.position;
    else if (mode.truncate && mode.write) this.truncate(0);
  }

  save(): SavedHandle {
    return { inode: this.entry.inode, mode: this.mode, block: this.block, position: this.position };
  }

  /** Answers how many bytes there were. */
  read(into: Uint8Array): number | Errno {
    const { contents } = this.entry;
    if (!this.mode.read) return 'EBADF';
    if (contents === null) return 'EISDIR';
    const count = contents.read(this.position, into);
    this.position += count;
    this.account.charge(STEPS_PER_TRANSFER + (count >>> 6));
    return count;
  }

  /** Writes all of it, or ends the job. */
  write(length: number, bytes: Bytes): number | Errno {
    const { contents } = this.entry;
    if (!this.mode.write || contents === null) return 'EBADF';
    this.account.charge(STEPS_PER_TRANSFER + (length >>> 6));
    if (length === 0) return 0;
    if (this.mode.append) this.position = contents.size;
    contents.write(this.position, length, bytes);
    this.position += length;
    this.noteChange();
    return length;
  }

  /** Answers the new position. */
  seek(offset: number, whence: Whence): number | Errno {
    if (this.entry.type === 'device') return 'ESPIPE';
    const origin = whence === 'set' ? 0 : whence === 'cur' ? this.position : (this.entry.contents?.size ?? 0);
    if (!Number.isSafeInteger(origin + offset) || origin + offset < 0) return 'EINVAL';
    this.position = origin + offset;
    return this.position;
  }

  truncate(size: number): Errno | null {
    const { contents } = this.entry;
    if (!this.mode.write || contents === null || !Number.isSafeInteger(size) || size < 0) return 'EINVAL';
    contents.resize(size);
    this.noteChange();
    return null;
  }

  private noteChange(): void {
    this.entry.isWritten = true;
    this.entry.givenAs = null;
    this.entry.modifiedSeconds = this.account.nowSeconds();
  }
}
