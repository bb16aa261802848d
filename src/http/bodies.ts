// From the bytes of each kind of JSON body to a checked value. This is all the work that grows with a body's size, and
// none of it needs the service, so it can run on any thread.
import { z } from 'zod';
import { FIXED_OPTION_NAMES, liveDebug } from '../model/debug.ts';
import type { JsonBody } from '../model/json-scanner.ts';
import { Problem } from '../model/problem.ts';
import { checkBatch, checkRequest, replayBody } from '../model/request.ts';
import { tenantBody } from '../model/tenant.ts';
import { validate } from '../model/validate.ts';
import { readJson } from './body.ts';
import { readForm } from './form.ts';

function refuseFixedOptions(json: JsonBody): JsonBody {
  const fixed = FIXED_OPTION_NAMES.find((name) => Object.hasOwn(Object(json.value), name));
  if (fixed === undefined) return json;
  const live = Object.keys(liveDebug.shape).join(', ');
  throw new Problem('invalid_request', `${fixed} can only be set in a job's request. The live options are ${live}.`);
}

const noFields = z.strictObject({});

/** What a schema makes of a body, beside what there is to say about how it was written. */
function checked<Value>(
  schema: z.ZodType<Value>,
  { value, warnings }: JsonBody,
): { value: Value; warnings?: string[] } {
  return { value: validate(schema, value, 'body'), warnings };
}

const CHECKS = {
  job: checkRequest,
  batch: checkBatch,
  replay: (json: JsonBody) => checked(replayBody, json),
  liveDebug: (json: JsonBody) => checked(liveDebug, refuseFixedOptions(json)),
  tenant: (json: JsonBody) => checked(tenantBody, json),
  empty: (json: JsonBody) => checked(noFields, json),
};

export type BodyKind = keyof typeof CHECKS;
export type Body<Kind extends BodyKind> = ReturnType<(typeof CHECKS)[Kind]>;

export function parseBody<Kind extends BodyKind>(kind: Kind, bytes: Buffer): Body<Kind> {
  return CHECKS[kind](readJson(bytes)) as Body<Kind>;
}

/** `fields` are those that the query gave. */
export async function parseForm(contentType: string, bytes: Buffer, fields: object): Promise<Body<'job'>> {
  return checkRequest({ value: { ...(await readForm(contentType, bytes)), ...fields }, inputs: [] });
}

export function parseRaw(bytes: Buffer, fields: object): Body<'job'> {
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  return { ...checkRequest({ value: { ...fields, source: '' }, inputs: [] }), source: new Uint8Array(bytes) };
}
