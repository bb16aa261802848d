// The body that stores a script: a job's request without its input, and with a setup.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { JsonBody } from './json-scanner.ts';
import { Problem } from './problem.ts';
import { type CheckedRequest, checkFields, type JobRequest, jobBody, jobRequestJson, language } from './request.ts';
import type { ScriptVersion } from './script.ts';
import { validate } from './validate.ts';

const OF_EACH_JOB = ['input', 'stdin', 'stdinBase64', 'args'] as const;

export const scriptBody = jobBody
  .pick({ source: true, sourceBase64: true, main: true, name: true, modules: true, files: true, env: true })
  .extend({
    language,
    setup: z.string().optional().describe('Runs once. Every job of the script starts from the state that it leaves.'),
    seed: z.int().optional().describe('Seeds `setup`. Each job has a seed of its own.'),
    returnFiles: jobBody.shape.returnFiles,
    functions: jobBody.shape.functions,
    limits: jobBody.shape.limits,
    debug: jobBody.shape.debug,
  })
  .meta({ id: 'ScriptRequest' });

export interface CheckedScript {
  request: CheckedRequest;
  setup: string;
  /** Of all but the language and the name, which can be said in several ways. */
  hash: string;
}

const byName = ([one]: [string, unknown], [other]: [string, unknown]): number => (one < other ? -1 : 1);

function hashOf(request: CheckedRequest, setup: string): string {
  const { source, main, seed, returnFiles = [], modules = [], files = [], env = [], limits = {}, debug = {} } = request;
  const named = [modules, files, env, Object.entries(limits), Object.entries(debug)];
  const rest = [typeof source, setup, main, seed, returnFiles, ...named.map((pairs) => [...pairs].sort(byName))];
  if (request.functions !== undefined) rest.push(request.functions);
  return createHash('sha256').update(JSON.stringify(rest)).update(source).digest('base64url');
}

export function checkScript(json: JsonBody): CheckedScript {
  const misplaced = OF_EACH_JOB.find((name) => Object(json.value)[name] !== undefined);
  if (misplaced !== undefined) {
    throw new Problem('invalid_request', `${misplaced} is not stored with a script. Give it with each of its jobs.`);
  }
  const { setup = '', ...body } = validate(scriptBody, json.value, 'body');
  const request = checkFields(body, json);
  return { request, setup, hash: hashOf(request, setup) };
}

/** A body for `PUT /v1/scripts/{id}` that asks for the same version. */
export function scriptRequestJson(setupRequest: JobRequest, { limits, debug, seed }: ScriptVersion): string {
  // The setup's request has what was in force, and the version what was asked for.
  return jobRequestJson(Object.assign({}, setupRequest, { limits, debug, seed }));
}
