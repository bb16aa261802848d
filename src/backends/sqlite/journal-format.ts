// The bytes of the journal. A crash leaves them on users' disks, so a change needs a new version and a reader for the
// old one. The file is a ring of groups. Each stands where the one before it ends, or else at the start of the file.
//
//   group   checksum 8 │ salt 8 │ serial 8 │ time 8 │ length 4 │ version 4 │ records │ zeros up to a multiple of 8
//
// Numbers are little-endian; salt, serial and time are doubles. Old groups are overwritten in part, and hold what users
// sent, so only the salt, which no user knows, tells a group from a script that looks like one.
import { type Entry, type JobRecord, mostRecordBytes, recordsIn, writeRecord } from './records.ts';

const VERSION = 1;
const GROUP = { salt: 8, serial: 16, endedMs: 24, bytes: 32, version: 36, jobs: 40 } as const;
const ALIGNMENT = 8;

/** Where a reader stands: after the group numbered `serial`, which ended at `offset`. */
export interface Mark {
  salt: number;
  serial: number;
  offset: number;
}

export interface Group {
  end: number;
  endedMs: number;
  records: JobRecord[];
}

/** No less than what a group of these takes. */
export function mostBytes(entries: readonly Entry[]): number {
  let bytes = GROUP.jobs + ALIGNMENT;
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

  /** Needs `mostBytes` of room at `start`. Gives where the group ends. */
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
    return end;
  }

  /** Makes the group at `start` one that was never written. */
  erase(start: number): void {
    this.bytes.fill(0, start, start + GROUP.jobs);
  }

  /** The group that follows `mark`, if there is a whole one. */
  after(mark: Mark): Group | null {
    return this.#read(mark.offset, mark) ?? this.#read(0, mark);
  }

  #read(start: number, { salt, serial }: Mark): Group | null {
    const view = this.#view;
    if (start + GROUP.jobs > view.byteLength) return null;
    if (view.getFloat64(start + GROUP.salt, true) !== salt) return null;
    if (view.getFloat64(start + GROUP.serial, true) !== serial + 1) return null;
    const jobsEnd = start + view.getUint32(start + GROUP.bytes, true);
    const end = Math.ceil(jobsEnd / ALIGNMENT) * ALIGNMENT;
    if (end < start + GROUP.jobs || end > view.byteLength) return null;
    if (view.getFloat64(start, true) !== this.#checksum(start, end)) return null;
    const version = view.getUint32(start + GROUP.version, true);
    if (version !== VERSION) {
      throw new Error(`its journal has format ${version}, and this Guardzone reads format ${VERSION}. Upgrade`);
    }
    const records = recordsIn(this.bytes.subarray(start + GROUP.jobs, jobsEnd));
    return { end, endedMs: view.getFloat64(start + GROUP.endedMs, true), records };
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
