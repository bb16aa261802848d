// From the bytes of each kind of JSON body to a checked value. This is all the work that grows with a body's size, and
// none of it needs the service, so it can run on any thread.
import { z } from 'zod';
import { Problem } from '../problem.ts';
import { readJson } from './body.ts';
import type { JsonBody } from './json-scanner.ts';
import type { JobBody } from './schemas/requests.ts';
import * as schemas from './schemas/requests.ts';
import { validate } from './validate.ts';

/** Either alphabet, padded or not, and wrapped in lines as the `base64` command writes it. */
const NOT_BASE64 = /[^\w+/\-\s]/;

export interface ScriptBody<Fields = JobBody> {
  fields: Omit<Fields, 'source' | 'sourceBase64'>;
  source: string | Uint8Array;
  /** Each `input` in `fields` is an index here. */
  inputs: string[];
}

function decodeBase64(text: string): Uint8Array {
  const digits = text.trimEnd().replace(/={1,2}$/, '');
  if (NOT_BASE64.test(digits) || digits.replace(/\s/g, '').length % 4 === 1) {
    throw new Problem('invalid_request', 'sourceBase64 is not valid base64.');
  }
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  return new Uint8Array(Buffer.from(digits, 'base64'));
}

function withScript<Fields extends JobBody>(fields: Fields, inputs: string[]): ScriptBody<Fields> {
  const { source, sourceBase64 } = fields;
  if (sourceBase64 === undefined && source !== undefined) return { fields, source, inputs };
  if (source === undefined && sourceBase64 !== undefined) return { fields, source: decodeBase64(sourceBase64), inputs };
  const detail =
    source === undefined ? 'source or sourceBase64 is required.' : 'Give source or sourceBase64, not both.';
  throw new Problem('invalid_request', detail);
}

function refuseFixedOptions(value: unknown): unknown {
  const fixed = schemas.FIXED_OPTION_NAMES.find((name) => Object.hasOwn(Object(value), name));
  if (fixed === undefined) return value;
  const live = Object.keys(schemas.liveDebug.shape).join(', ');
  throw new Problem('invalid_request', `${fixed} can only be set in a job's request. The live options are ${live}.`);
}

/** The one body that comes thousands of times a second. */
const jobBody = z.compile(schemas.jobBody);

const CHECKS = {
  job: ({ value, inputs }: JsonBody) => withScript(validate(jobBody, value, 'body'), inputs),
  batch: ({ value, inputs }: JsonBody) => withScript(validate(schemas.batchBody, value, 'body'), inputs),
  replay: ({ value }: JsonBody) => validate(schemas.replayBody, value, 'body'),
  liveDebug: ({ value }: JsonBody) => validate(schemas.liveDebug, refuseFixedOptions(value), 'body'),
  tenant: ({ value }: JsonBody) => validate(schemas.tenantBody, value, 'body'),
  empty: ({ value }: JsonBody) => validate(schemas.noFields, value, 'body'),
};

export type BodyKind = keyof typeof CHECKS;
export type Body<Kind extends BodyKind> = ReturnType<(typeof CHECKS)[Kind]>;

export function parseBody<Kind extends BodyKind>(kind: Kind, bytes: Buffer): Body<Kind> {
  return CHECKS[kind](readJson(bytes)) as Body<Kind>;
}
