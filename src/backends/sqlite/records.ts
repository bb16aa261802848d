// A small job that has ended, with its request, as bytes. The journal and the database's packs both hold these, so a
// change needs a new version of each, and a reader for the old one.
//
//   record   text length 4 │ source length 4 │ reports length 4 │ source is text 1 │ text │ source │ reports
//   text     id, tenant, language, status, details and the rest of the request, one to a line, then the output: UTF-8
//
// Numbers are little-endian.
import { sequenceOf } from '../../model/ids.ts';
import type { JobStatus, JobText } from '../../model/job.ts';
import type { StoredJob } from '../../model/output.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';
import { splitLines } from '../../support/lines.ts';
import type { JobRow, RequestRow } from './rows.ts';

const AT = { textBytes: 0, sourceBytes: 4, reportBytes: 8, sourceIsText: 12, text: 13 } as const;
/** The id, the three names, the lengths and the line breaks of a job take less than this. */
const SMALL_PARTS_BYTES = 256;
const MAX_UTF8_BYTES_PER_UNIT = 3;

/** A job that has ended, and that is the only one of its submission. */
export interface Entry {
  request: EncodedRequest;
  job: StoredJob;
  reports: Uint8Array;
}

/** A record of which only the first lines have been read. */
export interface JobRecord extends Pick<JobText, 'id' | 'tenant' | 'status'> {
  seq: number;
  /** A window on the bytes that it was found in. */
  bytes: Buffer;
}

/** No less than what its record takes. */
export function mostRecordBytes({ request, job, reports }: Entry): number {
  const units = job.detailsJson.length + (job.output?.length ?? 0) + request.restJson.length;
  return SMALL_PARTS_BYTES + MAX_UTF8_BYTES_PER_UNIT * (units + request.source.length) + reports.length;
}

/** Gives where the record ends. */
export function writeRecord(bytes: Buffer, start: number, { request, job, reports }: Entry): number {
  const { source, restJson } = request;
  const { id, tenant, language, status, detailsJson, output } = job;
  const text = `${id}\n${tenant}\n${language}\n${status}\n${detailsJson}\n${restJson}\n${output ?? ''}`;
  const textBytes = bytes.write(text, start + AT.text);
  const sourceStart = start + AT.text + textBytes;
  let sourceBytes = source.length;
  if (typeof source === 'string') sourceBytes = bytes.write(source, sourceStart);
  else bytes.set(source, sourceStart);
  bytes.set(reports, sourceStart + sourceBytes);
  bytes.writeUInt32LE(textBytes, start + AT.textBytes);
  bytes.writeUInt32LE(sourceBytes, start + AT.sourceBytes);
  bytes.writeUInt32LE(reports.length, start + AT.reportBytes);
  bytes[start + AT.sourceIsText] = Number(typeof source === 'string');
  return sourceStart + sourceBytes + reports.length;
}

/** `bytes` holds whole records, end to end. */
export function recordsIn(bytes: Buffer): JobRecord[] {
  const records: JobRecord[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + AT.text + bytes.readUInt32LE(start + AT.textBytes);
    end += bytes.readUInt32LE(start + AT.sourceBytes) + bytes.readUInt32LE(start + AT.reportBytes);
    const head = bytes.toString('latin1', start + AT.text, start + SMALL_PARTS_BYTES);
    const [id = '', tenant = '', , status] = splitLines(head, 4);
    records.push({ id, tenant, status: status as JobStatus, seq: sequenceOf(id), bytes: bytes.subarray(start, end) });
  }
  return records;
}

/** They keep no hold on the record's bytes. */
export function rowsOf({ id, tenant, status, seq, bytes }: JobRecord): { request: RequestRow; job: JobRow } {
  const sourceStart = AT.text + bytes.readUInt32LE(AT.textBytes);
  const reportsStart = sourceStart + bytes.readUInt32LE(AT.sourceBytes);
  const lines = splitLines(bytes.toString('utf8', AT.text, sourceStart), 6);
  const [, , language = '', , detailsJson = '', restJson = '', output = ''] = lines;
  const sourceBytes = bytes.subarray(sourceStart, reportsStart);
  const source = bytes[AT.sourceIsText] === 0 ? new Uint8Array(sourceBytes) : sourceBytes.toString();
  const reports = new Uint8Array(bytes.subarray(reportsStart));
  return {
    request: { seq, lastSeq: seq, source, restJson },
    job: { id, tenant, language, status, detailsJson, output, requestSeq: seq, variationJson: '{}', reports },
  };
}
