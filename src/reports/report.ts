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

export interface Report<Json = unknown, Data = unknown, Query = object> {
  /** Below the job's own path. */
  path: string;
  operationId: string;
  summary: string;
  description?: string;
  /** Describes the answer. */
  answer: string;
  json: z.ZodType<Json>;
  /** Those that its renderings have. */
  headers?: HeaderName[];
  /** Its parameters, beside `format`. All are optional. */
  query?: z.ZodType<Query> & Pick<z.ZodObject, 'shape'>;
  /** What a running job is asked for. */
  part: ReportPart;
  /** Throws if the job cannot have this report, so that nothing is read in vain. */
  check?(job: JobText): void;
  /** Null if the job has none. */
  read(reports: Reports, job: JobText, query: Partial<Query>): Data | null;
  whyMissing?(job: JobText): string;
  /** The JSON: `fields`, and then each of `tables` as an array. Rows are decoded as they are taken. */
  toJson(data: Data): { fields: object; tables: Record<string, Iterable<unknown>> };
  formats?: { text?(data: Data, of: Subject): Rendering; pprof?(data: Data, of: Subject): Rendering };
}

/** Lets each function see the types of the others. */
export function report<Json, Data, Query>(description: Report<Json, Data, Query>): Report<Json> {
  return description as unknown as Report<Json>;
}

export const usageFields = { bytes: count, packets: count };

export const blockFields = {
  serial: count,
  start: count,
  end: count.describe('Inclusive.'),
  size: count,
  kind: z.string(),
  ...sourceLine,
  tag: z.string().nullable(),
  stack: z
    .array(z.strictObject({ function: z.string(), ...sourceLine }))
    .optional()
    .describe('With `debug.stacks`; innermost first.'),
};
