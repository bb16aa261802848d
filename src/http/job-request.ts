// Between what a caller writes and the `JobRequest` that is run and stored.
import { isUtf8 } from 'node:buffer';
import { randomInt } from 'node:crypto';
import { completeLimits } from '../jobs/request.ts';
import type { JobRequest, Variation } from '../jobs/types.ts';
import { Problem } from '../problem.ts';
import type { Tenant } from '../tenants/types.ts';
import type { ScriptBody } from './bodies.ts';
import { bytesOf, isJson } from './body.ts';
import type { Call, Services } from './route.ts';
import { type JobQuery, type RunBody, rawFields } from './schemas/requests.ts';

/** Fits the 32-bit integers of every language. */
function randomSeed(): number {
  return randomInt(1, 2 ** 31 - 1);
}

function inputOf({ input }: RunBody, inputs: string[]): string | null {
  return typeof input === 'number' ? (inputs[input] ?? null) : null;
}

export function toJobRequest(
  { node }: Pick<Services, 'node'>,
  tenant: Tenant,
  { fields: body, source, inputs }: ScriptBody,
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
export function toVariation(run: RunBody, { fields: batch, inputs }: ScriptBody): Variation {
  const { input, ...variation } = run;
  const seed = run.seed ?? batch.seed ?? randomSeed();
  return input === undefined ? { ...variation, seed } : { ...variation, seed, inputJson: inputOf(run, inputs) };
}

/** The body of `POST /v1/jobs`: JSON, or under any other type the script itself. */
export function readScriptBody({ bodies, request, query }: Call<JobQuery>): ScriptBody | Promise<ScriptBody> {
  if (isJson(request)) {
    const misplaced = Object.keys(query).find((name) => Object.hasOwn(rawFields, name));
    if (misplaced !== undefined) {
      const advice = 'Put it in the JSON, or send the script itself under another Content-Type.';
      throw new Problem('invalid_request', `The query parameter ${misplaced} goes only with a raw body. ${advice}`);
    }
    return bodies.read('job', request);
  }
  const { language, name, memory: memoryBytes, timeMs } = query;
  if (language === undefined) {
    const advice = 'If the body is a JSON request, send "Content-Type: application/json".';
    throw new Problem('invalid_request', `The query parameter language is required with a raw body. ${advice}`);
  }
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  const source = new Uint8Array(bytesOf(request));
  return { fields: { language, name, limits: { memoryBytes, timeMs } }, source, inputs: [] };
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
