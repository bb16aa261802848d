// The quick way to the disk for small jobs that have ended.
//
// A commit costs two thread switches and several pages, which is more than a small script does. So such jobs are written
// to a file from the event loop, in one system call, and from then on they outlive the process. The store's thread
// takes them into the database later, hundreds to a commit, from memory that mirrors the file.
import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { KIB, MIB } from '../../model/size.ts';
import { JournalBytes, mostBytes, SEAL_BYTES } from './journal-format.ts';
import type { Entry } from './records.ts';

export const JOURNAL_FILE = 'guardzone.journal';
/** Enough to go on writing while a checkpoint holds up the database. */
export const JOURNAL_BYTES = 4 * MIB;
/** More than this at once would hold up the event loop. */
const MAX_GROUP_BYTES = 256 * KIB;
/** A kill can stop a write between two of the system's pages, which are a multiple of this. */
const PAGE_BYTES = 4 * KIB;

export function crossesPage(start: number, end: number): boolean {
  return Math.floor(start / PAGE_BYTES) !== Math.floor((end - 1) / PAGE_BYTES);
}

/** How far the journal has come. `position` counts bytes, and goes on counting from one lap of the ring to the next. */
export interface Progress {
  readonly serial: number;
  readonly position: number;
}

const nextLap = (position: number): number => Math.ceil(position / JOURNAL_BYTES) * JOURNAL_BYTES;

export class Journal {
  readonly #file: number;
  readonly #mirror: JournalBytes;
  readonly #salt: number;
  #written: Progress = { serial: 0, position: 0 };
  /** The room before this position is free again. */
  #committedPosition = 0;
  #fileBytes = SEAL_BYTES;

  /** The file must be as `startJournal` left it. */
  constructor(path: string, mirror: SharedArrayBuffer, salt: number) {
    this.#file = openSync(path, 'r+');
    this.#mirror = new JournalBytes(Buffer.from(mirror));
    this.#salt = salt;
  }

  get written(): Progress {
    return this.#written;
  }

  get uncommittedBytes(): number {
    return this.#written.position - this.#committedPosition;
  }

  /** All or none. False if they are too large, the ring is full, or the disk refuses them. */
  append(entries: readonly Entry[]): boolean {
    const roomBytes = mostBytes(entries);
    if (roomBytes > MAX_GROUP_BYTES) return false;
    const isEmpty = this.uncommittedBytes === 0;
    let { position } = this.#written;
    // A quiet service keeps to the first pages.
    if (isEmpty || position + roomBytes > nextLap(position)) position = nextLap(position);
    if (!isEmpty && position + roomBytes - this.#committedPosition > JOURNAL_BYTES) return false;
    const serial = this.#written.serial + 1;
    const start = position % JOURNAL_BYTES;
    const bytes = this.#mirror.write(start, this.#salt, serial, entries) - start;
    if (!this.#copyToFile(start, bytes + SEAL_BYTES)) {
      // Part of it may be in the file, and must not look like a group that was lost.
      this.#mirror.seal(start, this.#salt, serial - 1);
      this.#copyToFile(start, SEAL_BYTES);
      return false;
    }
    if (isEmpty) this.#committedPosition = position;
    this.#written = { serial, position: position + bytes };
    return true;
  }

  /** The database has all that had been `written` at that time. */
  noteCommitted({ position }: Progress): void {
    this.#committedPosition = Math.max(this.#committedPosition, position);
  }

  close(): void {
    closeSync(this.#file);
  }

  #copyToFile(start: number, bytes: number): boolean {
    const end = start + bytes;
    try {
      // So that a file which ends within a group is known to have been cut.
      if (end > this.#fileBytes && crossesPage(start, end)) ftruncateSync(this.#file, end);
      const written = writeSync(this.#file, this.#mirror.bytes, start, bytes, start);
      this.#fileBytes = Math.max(this.#fileBytes, start + written);
      return written === bytes;
    } catch {
      // The jobs go to the database instead, and a disk that fails there too is reported from there.
      return false;
    }
  }
}
