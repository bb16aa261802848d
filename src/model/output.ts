// How a backend keeps a job's output. JSON is kept in the job's record. A packed output is kept in parts, after those of the
// job's reports, and the record says where.
import type { JobText } from './job.ts';

/** A list leaves out a job's output if it is larger than this. */
export const MAX_LISTED_OUTPUT_BYTES = 16 * 1024;

/** A job as its record has it. */
export interface StoredJob extends JobText {
  output: string | null;
}

/** False while its output is packed, and so would grow as it is encoded. */
export function isEncoded(job: JobText): job is StoredJob {
  return job.output === null || typeof job.output === 'string';
}

/** What `start` counts is the backend's own affair. */
export type OutputPlace = [start: number, bytes: number];

export function placeText(place: OutputPlace): string {
  return JSON.stringify(place);
}

/** Null if the record has the output itself, or was read without it. */
export function placeOf({ output }: StoredJob): OutputPlace | null {
  return output?.[0] === '[' ? JSON.parse(output) : null;
}

export function asListed(job: StoredJob): JobText {
  const isLarge = placeOf(job) !== null || Buffer.byteLength(job.output ?? '') > MAX_LISTED_OUTPUT_BYTES;
  return isLarge ? { ...job, output: null } : job;
}
