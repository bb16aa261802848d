// Between what a caller writes and the `JobRequest` that is run and stored.
import { isUtf8 } from 'node:buffer';
import { randomInt } from 'node:crypto';
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';
import { completeLimits } from '../jobs/request.ts';
import type { JobRequest, Variation } from '../jobs/types.ts';
import { Problem } from '../problem.ts';
import type { Tenant } from '../tenants/types.ts';
import { bytesOf, isJson, readJson } from './body.ts';
import type { Call, Services } from './route.ts';
import type { JobBody, JobQuery, RunBody } from './schemas/requests.ts';
import { FIXED_OPTION_NAMES, jobBody, liveDebug, rawFields } from './schemas/requests.ts';
import { validate } from './validate.ts';

const RAW_FIELD_NAMES = Object.keys(rawFields) as (keyof typeof rawFields)[];
/** Either alphabet, padded or not, and wrapped in lines as the `base64` command writes it. */
const NOT_BASE64 = /[^\w+/\-\s]/;

/** Fits the 32-bit integers of every language. */
function randomSeed(): number {
  return randomInt(1, 2 ** 31 - 1);
}

function decodeBase64(text: string): Uint8Array {
  const digits = text.trimEnd().replace(/={1,2}$/, '');
  if (NOT_BASE64.test(digits) || digits.replace(/\s/g, '').length % 4 === 1) {
    throw new Problem('invalid_request', 'sourceBase64 is not valid base64.');
  }
  return ownCopy(Buffer.from(digits, 'base64'));
}

/** A `Buffer` may be a window on a shared pool, all of which would be copied to the worker. */
function ownCopy(bytes: Buffer): Uint8Array {
  return new Uint8Array(bytes);
}

function sourceOf({ source, sourceBase64 }: JobBody): string | Uint8Array {
  if (sourceBase64 === undefined && source !== undefined) return source;
  if (source === undefined && sourceBase64 !== undefined) return decodeBase64(sourceBase64);
  const detail =
    source === undefined ? 'source or sourceBase64 is required.' : 'Give source or sourceBase64, not both.';
  throw new Problem('invalid_request', detail);
}

function inputOf({ input }: RunBody, inputs: string[]): string | null {
  return typeof input === 'number' ? (inputs[input] ?? null) : null;
}

export function toJobRequest(
  { node }: Services,
  tenant: Tenant,
  body: JobBody,
  inputs: string[],
  source = sourceOf(body),
): JobRequest {
  const language = node.languages.require(body.language);
  return {
    language: language.id,
    name: body.name ?? language.defaultName,
    source,
    modules: body.modules === undefined ? [] : Object.entries(body.modules),
    inputJson: inputOf(body, inputs),
    stdin: body.stdin ?? '',
    args: body.args ?? [],
    seed: body.seed ?? randomSeed(),
    limits: completeLimits(body.limits ?? {}, language, tenant, node.memoryBudgetBytes),
    debug: body.debug ?? {},
  };
}

/** Unless the batch names a seed, each of its runs gets its own. */
export function toVariation(run: RunBody, batch: JobBody, inputs: string[]): Variation {
  const { input, ...variation } = run;
  const seed = run.seed ?? batch.seed ?? randomSeed();
  return input === undefined ? { ...variation, seed } : { ...variation, seed, inputJson: inputOf(run, inputs) };
}

/** The body of `POST /v1/jobs`: JSON, or under any other type the script itself. */
export function readJobRequest(call: Call<JobQuery>, tenant: Tenant): JobRequest {
  const { request, query } = call;
  const bytes = bytesOf(request);
  if (isJson(request)) {
    const misplaced = RAW_FIELD_NAMES.find((name) => query[name] !== undefined);
    if (misplaced !== undefined) {
      const advice = 'Put it in the JSON, or send the script itself under another Content-Type.';
      throw new Problem('invalid_request', `The query parameter ${misplaced} goes only with a raw body. ${advice}`);
    }
    const { value, inputs } = readJson(bytes);
    return toJobRequest(call, tenant, validate(jobBody, value, 'body'), inputs);
  }
  const { language, name, memory: memoryBytes, timeMs } = query;
  if (language === undefined) {
    const advice = 'If the body is a JSON request, send "Content-Type: application/json".';
    throw new Problem('invalid_request', `The query parameter language is required with a raw body. ${advice}`);
  }
  return toJobRequest(call, tenant, { language, name, limits: { memoryBytes, timeMs } }, [], ownCopy(bytes));
}

export function readLiveOptions({ request }: Call): Partial<LiveOptions> {
  const { value } = readJson(bytesOf(request));
  const fixed = FIXED_OPTION_NAMES.find((name) => Object.hasOwn(Object(value), name));
  if (fixed !== undefined) {
    const live = Object.keys(liveDebug.shape).join(', ');
    throw new Problem('invalid_request', `${fixed} can only be set in a job's request. The live options are ${live}.`);
  }
  return validate(liveDebug, value, 'body');
}

/** A body for `POST /v1/jobs` that asks for the same job. */
export function jobRequestJson({ source, modules, inputJson, ...rest }: JobRequest): string {
  const bytes = typeof source === 'string' ? null : Buffer.from(source);
  const script =
    bytes === null || (isUtf8(bytes) && !bytes.includes(0))
      ? { source: (bytes ?? source).toString() }
      : { sourceBase64: bytes.toString('base64') };
  const text = JSON.stringify({ ...rest, ...script, modules: Object.fromEntries(modules) });
  return inputJson === null ? text : `${text.slice(0, -1)},"input":${inputJson}}`;
}
