// The bytes of the journal. A crash leaves them on users' disks, so a change needs a new version and a reader for the
// old one. The file is a ring of groups. Each stands where the one before it ends, or else at the start of the file.
//
//   group   checksum 8 │ salt 8 │ serial 8 │ time 8 │ length 4 │ version 4 │ records │ zeros up to a multiple of 8
//   seal    minus the salt 8 │ serial 8
//
// Numbers are little-endian; salt, serial and time are doubles. Old groups are overwritten in part, and hold what users
// sent, so only the salt, which no user knows, tells a group from a script that looks like one.
//
// A seal is written with each group, behind it, and the next group overwrites it. It says that nothing is missing from
// the end. Jobs are read without it, and release 0.1.0 wrote none.
import { type Entry, type JobRecord, mostRecordBytes, recordsIn, writeRecord } from './records.ts';

const VERSION = 1;
const GROUP = { salt: 8, serial: 16, endedMs: 24, bytes: 32, version: 36, jobs: 40 } as const;
const ALIGNMENT = 8;
export const HEAD_BYTES = GROUP.jobs;
export const SEAL_BYTES = 16;
const SEAL_SERIAL = 8;

/** Where a reader stands: after the group numbered `serial`, which ended at `offset`. */
export interface Mark {
  salt: number;
  serial: number;
  offset: number;
}

/** Where a group or a seal was found, whole or not. */
export interface Place {
  start: number;
  serial: number;
}

export interface Group {
  serial: number;
  end: number;
  endedMs: number;
  records: JobRecord[];
}

/** No less than what a group of these takes. */
export function mostBytes(entries: readonly Entry[]): number {
  let bytes = GROUP.jobs + ALIGNMENT + SEAL_BYTES;
  for (const entry of entries) bytes += mostRecordBytes(entry);
  return bytes;
}

export class JournalBytes {
  readonly bytes: Buffer;
  readonly #view: DataView;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Needs `mostBytes` of room at `start`. Gives where the group ends, and its seal starts. */
  write(start: number, salt: number, serial: number, entries: readonly Entry[]): number {
    const view = this.#view;
    let end = start + GROUP.jobs;
    for (const entry of entries) end = writeRecord(this.bytes, end, entry);
    view.setFloat64(start + GROUP.salt, salt, true);
    view.setFloat64(start + GROUP.serial, serial, true);
    view.setFloat64(start + GROUP.endedMs, Date.now(), true);
    view.setUint32(start + GROUP.bytes, end - start, true);
    view.setUint32(start + GROUP.version, VERSION, true);
    while (end % ALIGNMENT !== 0) view.setUint8(end++, 0);
    view.setFloat64(start, this.#checksum(start, end), true);
    this.seal(end, salt, serial);
    return end;
  }

  seal(start: number, salt: number, serial: number): void {
    this.#view.setFloat64(start, -salt, true);
    this.#view.setFloat64(start + SEAL_SERIAL, serial, true);
  }

  /** The group that follows `mark`, if there is a whole one. */
  after({ salt, serial, offset }: Mark): Group | null {
    return this.read({ start: offset, serial: serial + 1 }, salt) ?? this.read({ start: 0, serial: serial + 1 }, salt);
  }

  /** Wherever a group begins, of this lap or an earlier one. */
  heads(salt: number): Place[] {
    return this.#find(salt, GROUP.salt, GROUP.serial);
  }

  seals(salt: number): Place[] {
    return this.#find(-salt, 0, SEAL_SERIAL);
  }

  /** Where the group at `start` says that it ends. */
  endOf(start: number): number {
    if (start + GROUP.jobs > this.bytes.length) return Infinity;
    return start + Math.ceil(this.#view.getUint32(start + GROUP.bytes, true) / ALIGNMENT) * ALIGNMENT;
  }

  /** Null unless it is whole. */
  read({ start, serial }: Place, salt: number): Group | null {
    const view = this.#view;
    const end = this.endOf(start);
    if (end < start + GROUP.jobs || end > view.byteLength) return null;
    if (view.getFloat64(start + GROUP.salt, true) !== salt) return null;
    if (view.getFloat64(start + GROUP.serial, true) !== serial) return null;
    if (view.getFloat64(start, true) !== this.#checksum(start, end)) return null;
    const jobsEnd = start + view.getUint32(start + GROUP.bytes, true);
    const version = view.getUint32(start + GROUP.version, true);
    if (version !== VERSION) {
      throw new Error(`its journal has format ${version}, and this Guardzone reads format ${VERSION}. Upgrade`);
    }
    const records = recordsIn(this.bytes.subarray(start + GROUP.jobs, jobsEnd));
    return { serial, end, endedMs: view.getFloat64(start + GROUP.endedMs, true), records };
  }

  #find(value: number, valueAt: number, serialAt: number): Place[] {
    const { bytes } = this;
    const needle = Buffer.alloc(8);
    needle.writeDoubleLE(value);
    const places: Place[] = [];
    for (let at = bytes.indexOf(needle, valueAt); at !== -1; at = bytes.indexOf(needle, at + 1)) {
      const start = at - valueAt;
      if (start + serialAt + 8 <= bytes.length) places.push({ start, serial: bytes.readDoubleLE(start + serialAt) });
    }
    return places;
  }

  /** Fletcher's two sums over 32-bit words, as one number of 53 bits. It finds a group that is only partly on disk. */
  #checksum(start: number, end: number): number {
    const view = this.#view;
    let sum = 0;
    let sumOfSums = 0;
    for (let at = start + GROUP.salt; at < end; at += 4) {
      sum = (sum + view.getInt32(at, true)) | 0;
      sumOfSums = (sumOfSums + sum) | 0;
    }
    return (sumOfSums >>> 11) * 2 ** 32 + (sum >>> 0);
  }
}
