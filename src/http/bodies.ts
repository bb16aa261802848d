// From the bytes of each kind of JSON body to a checked value. This is all the work that grows with a body's size, and
// none of it needs the service, so it can run on any thread.
import { z } from 'zod';
import { checkRequest, checkRun } from '../model/request.ts';
import { Problem } from '../problem.ts';
import { readJson } from './body.ts';
import { readForm } from './form.ts';
import type { JsonBody } from './json-scanner.ts';
import * as schemas from './schemas/requests.ts';
import { validate } from './validate.ts';

function refuseFixedOptions(value: unknown): unknown {
  const fixed = schemas.FIXED_OPTION_NAMES.find((name) => Object.hasOwn(Object(value), name));
  if (fixed === undefined) return value;
  const live = Object.keys(schemas.liveDebug.shape).join(', ');
  throw new Problem('invalid_request', `${fixed} can only be set in a job's request. The live options are ${live}.`);
}

/** The one body that comes thousands of times a second. */
const jobBody = z.compile(schemas.jobBody);

function checkBatch({ value, inputs }: JsonBody) {
  const { runs, ...fields } = validate(schemas.batchBody, value, 'body');
  return { request: checkRequest(fields, inputs), runs: runs.map((run) => checkRun(run, inputs)) };
}

const CHECKS = {
  job: ({ value, inputs }: JsonBody) => checkRequest(validate(jobBody, value, 'body'), inputs),
  batch: checkBatch,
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

/** `fields` are those that the query gave. */
export async function parseForm(contentType: string, bytes: Buffer, fields: object): Promise<Body<'job'>> {
  return CHECKS.job({ value: { ...(await readForm(contentType, bytes)), ...fields }, inputs: [] });
}

export function parseRaw(bytes: Buffer, fields: object): Body<'job'> {
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  return { ...CHECKS.job({ value: { ...fields, source: '' }, inputs: [] }), source: new Uint8Array(bytes) };
}
