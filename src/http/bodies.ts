// From the bytes of each kind of JSON body to a checked value. This is all the work that grows with a body's size, and
// none of it needs the service, so it can run on any thread.
import { z } from 'zod';
import { compactContentsOf } from '../../workers/contents.ts';
import { checkAnswer } from '../model/calls.ts';
import { FIXED_OPTION_NAMES, liveDebug } from '../model/debug.ts';
import { checkInterpreter } from '../model/interpreter.ts';
import type { JsonBody } from '../model/json-scanner.ts';
import { Problem } from '../model/problem.ts';
import { checkBatch, checkRequest, replayBody } from '../model/request.ts';
import { checkScript } from '../model/script-request.ts';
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
  script: checkScript,
  interpreter: checkInterpreter,
  answer: checkAnswer,
  replay: (json: JsonBody) => checked(replayBody, json),
  liveDebug: (json: JsonBody) => checked(liveDebug, refuseFixedOptions(json)),
  tenant: (json: JsonBody) => checked(tenantBody, json),
  empty: (json: JsonBody) => checked(noFields, json),
};

export type BodyKind = keyof typeof CHECKS;
export type Body<Kind extends BodyKind> = ReturnType<(typeof CHECKS)[Kind]>;

function addScript({ value }: JsonBody, script: string): void {
  if (typeof value !== 'object' || value === null) return;
  const body: { script?: unknown } = value;
  body.script ??= script;
  if (body.script !== script) throw new Problem('invalid_request', 'The query and the body name different scripts.');
}

/** `script` is the stored script that the query names. */
export function parseBody<Kind extends BodyKind>(kind: Kind, bytes: Buffer, script?: string): Body<Kind> {
  const json = readJson(bytes, kind === 'answer' ? 'result' : 'input');
  if (script !== undefined) addScript(json, script);
  return CHECKS[kind](json) as Body<Kind>;
}

/** `fields` are those that the query gave. */
export async function parseForm(contentType: string, bytes: Buffer, fields: object): Promise<Body<'job'>> {
  return checkRequest({ value: { ...(await readForm(contentType, bytes)), ...fields }, inputs: [] });
}

/** The bytes are the script, or a stored script's standard input. */
export function parseRaw(bytes: Buffer, fields: { script?: string }): Body<'job'> {
  if (fields.script !== undefined)
    return { ...checkRequest({ value: fields, inputs: [] }), stdin: compactContentsOf(bytes) };
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  return { ...checkRequest({ value: { ...fields, source: '' }, inputs: [] }), source: new Uint8Array(bytes) };
}
