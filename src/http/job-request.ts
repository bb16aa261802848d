// Between what a caller writes and the `JobRequest` that is run and stored.
import { randomInt } from 'node:crypto';
import { compactContentsOf } from '../../workers/contents.ts';
import { completeLimits } from '../jobs/request.ts';
import type { JobRequest, Variation } from '../jobs/types.ts';
import { checkScriptName } from '../model/files.ts';
import type { CheckedRequest } from '../model/request.ts';
import { Problem, quote } from '../problem.ts';
import type { Tenant } from '../tenants/types.ts';
import { parseRaw } from './bodies.ts';
import { bytesOf, isJson } from './body.ts';
import { isForm } from './form.ts';
import type { Call, Services } from './route.ts';
import { type JobQuery, rawFields } from './schemas/requests.ts';

/** Fits the 32-bit integers of every language. */
function randomSeed(): number {
  return randomInt(1, 2 ** 31 - 1);
}

export function toJobRequest({ node }: Pick<Services, 'node'>, tenant: Tenant, given: CheckedRequest): JobRequest {
  const language = node.languages.require(given.language);
  const name = given.name ?? language.defaultName;
  if (given.files !== undefined && given.main === undefined) checkScriptName(name, given.files);
  return {
    ...given,
    language: language.id,
    name,
    inputJson: given.inputJson ?? null,
    seed: given.seed ?? randomSeed(),
    limits: completeLimits(given.limits ?? {}, language, tenant, node.memoryBudgetBytes),
    debug: given.debug ?? {},
  };
}

/** Unless the batch names a seed, each of its runs gets its own. */
export function toVariation(run: Variation, batchSeed: number | undefined): Variation {
  return { ...run, seed: run.seed ?? batchSeed ?? randomSeed() };
}

function splitVariable(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at >= 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new Problem('invalid_request', `The query parameter env must be NAME=VALUE, and not ${quote(text)}.`);
}

/** The body of `POST /v1/jobs`: JSON, a form, or under any other type the script itself. */
export function readScriptBody({ bodies, request, query }: Call<JobQuery>): CheckedRequest | Promise<CheckedRequest> {
  if (isJson(request)) {
    const misplaced = Object.keys(query).find((name) => Object.hasOwn(rawFields, name));
    if (misplaced !== undefined) {
      const advice = 'Put it in the JSON, or send the script itself under another Content-Type.';
      const detail = `The query parameter ${misplaced} goes only with a raw body or a form. ${advice}`;
      throw new Problem('invalid_request', detail);
    }
    return bodies.read('job', request);
  }
  const { wait: _, memory: memoryBytes, timeMs, env, ...named } = query;
  if (named.language === undefined) {
    const advice = 'If the body is a JSON request, send "Content-Type: application/json".';
    const detail = `The query parameter language is required with a raw body or a form. ${advice}`;
    throw new Problem('invalid_request', detail);
  }
  const fields = { ...named, limits: { memoryBytes, timeMs }, env: env && Object.fromEntries(env.map(splitVariable)) };
  return isForm(request.declaredType) ? bodies.readForm(request, fields) : parseRaw(bytesOf(request), fields);
}

/** A body for `POST /v1/jobs` that asks for the same job. */
export function jobRequestJson({ inputJson, originalBuild: _, ...request }: JobRequest): string {
  const { source, stdin = '', args = [], modules = [], files, env, main } = request;
  const script = source instanceof Uint8Array ? compactContentsOf(source) : source;
  const text = JSON.stringify({
    ...request,
    ...(typeof script === 'string' ? { source: script } : { source: undefined, sourceBase64: script.base64 }),
    ...(main !== undefined && { source: undefined, name: undefined }),
    ...(typeof stdin === 'string' ? { stdin } : { stdin: undefined, stdinBase64: stdin.base64 }),
    args,
    modules: Object.fromEntries(modules),
    files: files && Object.fromEntries(files),
    env: env && Object.fromEntries(env),
  });
  return inputJson === null ? text : `${text.slice(0, -1)},"input":${inputJson}}`;
}
