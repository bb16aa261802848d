// The bytes of the journal. A crash leaves them on users' disks, so a change needs a new version and a reader for the
// old one. The file is a ring of groups. Each stands where the one before it ends, or else at the start of the file.
//
//   group   checksum 8 │ salt 8 │ serial 8 │ time 8 │ length 4 │ version 4 │ jobs │ zeros up to a multiple of 8
//   job     text length 4 │ source length 4 │ reports length 4 │ source is text 1 │ text │ source │ reports
//   text    id, tenant, language, status, details and the rest of the request, one to a line, then the output: UTF-8
//
// Numbers are little-endian; salt, serial and time are doubles. Old groups are overwritten in part, and hold what users
// sent, so only the salt, which no user knows, tells a group from a script that looks like one.
import { sequenceOf } from '../jobs/ids.ts';
import type { EncodedRequest } from '../jobs/request.ts';
import type { Job, JobStatus } from '../jobs/types.ts';
import type { JobRow, RequestRow } from './rows.ts';

const VERSION = 1;
const GROUP = { salt: 8, serial: 16, endedMs: 24, bytes: 32, version: 36, jobs: 40 } as const;
const JOB = { textBytes: 0, sourceBytes: 4, reportBytes: 8, sourceIsText: 12, text: 13 } as const;
const ALIGNMENT = 8;
/** The id, the three names, the lengths and the line breaks of a job take less than this. */
const SMALL_PARTS_BYTES = 256;
const MAX_UTF8_BYTES_PER_UNIT = 3;

/** A job that has ended, and that is the only one of its submission. */
export interface Entry {
  request: EncodedRequest;
  job: Job;
  reports: Uint8Array;
}

/** Where a reader stands: after the group numbered `serial`, which ended at `offset`. */
export interface Mark {
  salt: number;
  serial: number;
  offset: number;
}

export interface Group {
  end: number;
  endedMs: number;
  /** They are windows on the journal's bytes. */
  rows: [RequestRow, JobRow][];
}

/** No less than what a group of these takes. */
export function mostBytes(entries: readonly Entry[]): number {
  let bytes = GROUP.jobs + ALIGNMENT;
  for (const { request, job, reports } of entries) {
    const units = job.detailsJson.length + (job.outputJson?.length ?? 0) + request.restJson.length;
    bytes += SMALL_PARTS_BYTES + MAX_UTF8_BYTES_PER_UNIT * (units + request.source.length) + reports.length;
  }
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
    for (const entry of entries) end = this.#writeJob(end, entry);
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

  #writeJob(start: number, { request, job, reports }: Entry): number {
    const { bytes } = this;
    const { source, restJson } = request;
    const { id, tenant, language, status, detailsJson, outputJson } = job;
    const text = `${id}\n${tenant}\n${language}\n${status}\n${detailsJson}\n${restJson}\n${outputJson ?? ''}`;
    const textBytes = bytes.write(text, start + JOB.text);
    const sourceStart = start + JOB.text + textBytes;
    let sourceBytes = source.length;
    if (typeof source === 'string') sourceBytes = bytes.write(source, sourceStart);
    else bytes.set(source, sourceStart);
    bytes.set(reports, sourceStart + sourceBytes);
    const view = this.#view;
    view.setUint32(start + JOB.textBytes, textBytes, true);
    view.setUint32(start + JOB.sourceBytes, sourceBytes, true);
    view.setUint32(start + JOB.reportBytes, reports.length, true);
    view.setUint8(start + JOB.sourceIsText, Number(typeof source === 'string'));
    return sourceStart + sourceBytes + reports.length;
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
    const rows: Group['rows'] = [];
    for (let at = start + GROUP.jobs; at < jobsEnd; ) at = this.#readJob(at, rows);
    return { end, endedMs: view.getFloat64(start + GROUP.endedMs, true), rows };
  }

  #readJob(start: number, rows: Group['rows']): number {
    const { bytes } = this;
    const view = this.#view;
    const sourceStart = start + JOB.text + view.getUint32(start + JOB.textBytes, true);
    const reportsStart = sourceStart + view.getUint32(start + JOB.sourceBytes, true);
    const end = reportsStart + view.getUint32(start + JOB.reportBytes, true);
    const text = bytes.toString('utf8', start + JOB.text, sourceStart);
    let at = 0;
    const line = (): string => {
      const lineStart = at;
      at = text.indexOf('\n', at) + 1;
      return text.slice(lineStart, at - 1);
    };
    const [id, tenant, language, status, detailsJson, restJson] = [line(), line(), line(), line(), line(), line()];
    const isText = view.getUint8(start + JOB.sourceIsText) !== 0;
    const source = isText
      ? bytes.toString('utf8', sourceStart, reportsStart)
      : bytes.subarray(sourceStart, reportsStart);
    const seq = sequenceOf(id);
    rows.push([
      { seq, lastSeq: seq, source, restJson },
      {
        id,
        tenant,
        language,
        status: status as JobStatus,
        detailsJson,
        outputJson: text.slice(at),
        requestSeq: seq,
        variationJson: '{}',
        reports: bytes.subarray(reportsStart, end),
      },
    ]);
    return end;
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
