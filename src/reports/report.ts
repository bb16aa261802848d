// What a report on a job is. Its route, its part of OpenAPI and its method in the library follow from this description.
import type { Readable } from 'node:stream';
import { z } from 'zod';
import type { Reports } from '../../sandboxes/allocator/types.ts';
import type { ReportPart } from '../../workers/protocol.ts';
import { count, sourceLine } from '../model/fields.ts';
import type { HeaderName, HeaderValues } from '../model/headers.ts';
import type { JobText } from '../model/job.ts';

/** A report in another format than JSON. */
export interface Rendering {
  body: Readable;
  /** For the fields that the format has no room for. */
  headers?: HeaderValues;
}

/** The job, or the kept interpreter, that a report is on. */
type Subject = Pick<JobText, 'id'>;

export type Format = 'text' | 'pprof' | 'heapsnapshot';

/** How something that has been read is given, in JSON and in other formats. */
export interface Presentation<Json = unknown, Data = unknown> {
  /** Describes the answer. */
  answer: string;
  json: z.ZodType<Json>;
  /** Those that its renderings have. */
  headers?: HeaderName[];
  /** The JSON: `fields`, and then each of `tables` as an array. Rows are decoded as they are taken. */
  toJson(data: Data): { fields: object; tables: Record<string, Iterable<unknown>> };
  formats?: { [Name in Format]?: (data: Data, of: Subject) => Rendering };
}

/** A report's own parameters, and the format if that is not JSON. */
export type Asked<Query = object> = Partial<Query> & { format?: Format };

export interface Report<Json = unknown, Data = unknown, Query = object> extends Presentation<Json, Data> {
  /** Below the job's own path. */
  path: string;
  operationId: string;
  summary: string;
  description?: string;
  /** Its parameters, beside `format`. All are optional. */
  query?: z.ZodType<Query> & Pick<z.ZodObject, 'shape'>;
  /** What a running job is asked for. */
  part: ReportPart;
  /** For a format that is made from another part. */
  partByFormat?: Partial<Record<Format, ReportPart>>;
  /** Throws if the job cannot have this report, so that nothing is read in vain. */
  check?(job: JobText, query: Asked<Query>): void;
  /** Null if the job has none. It may throw `UnreadableReports`. */
  read(reports: Reports, job: Pick<JobText, 'status'>, query: Asked<Query>): Data | null;
  whyMissing?(job: JobText, query: Asked<Query>): string;
}

/** A kept interpreter is read as such a job is. */
export const STILL_RUNNING = { status: 'running' } as const;

/** Lets each function see the types of the others. */
export function report<Json, Data, Query>(description: Report<Json, Data, Query>): Report<Json> {
  return description as unknown as Report<Json>;
}

export const usageFields = { bytes: count, packets: count };

export const frames = z.array(z.strictObject({ function: z.string(), ...sourceLine }));

export const blockFields = {
  serial: count,
  start: count,
  end: count.describe('Inclusive.'),
  size: count,
  kind: z.string(),
  ...sourceLine,
  tag: z.string().nullable(),
  stack: frames.optional().describe('With `debug.stacks`; innermost first.'),
};
