// Reads the body of `POST /v1/jobs`, in any of its forms.

import { Problem, quote } from '../model/problem.ts';
import type { CheckedRequest } from '../model/request.ts';
import { parseRaw } from './bodies.ts';
import { bytesOf, isJson } from './body.ts';
import { isForm } from './form.ts';
import type { Call } from './route.ts';
import { type JobQuery, rawFields } from './schemas/queries.ts';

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
