// Reads the body of `POST /v1/jobs`, in any of its forms.

import { Problem, quote } from '../model/problem.ts';
import type { CheckedRequest } from '../model/request.ts';
import { repeatWarning } from '../model/validate.ts';
import { parseRaw } from './bodies.ts';
import { beginsAsObject, bytesOf, isJson } from './body.ts';
import { isForm } from './form.ts';
import { CURL_TYPE, warnOfJoinedLines } from './joined-lines.ts';
import type { Call } from './route.ts';
import { type JobQuery, rawFields } from './schemas/queries.ts';

function splitVariable(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at >= 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new Problem('invalid_request', `The query parameter env must be NAME=VALUE, and not ${quote(text)}.`);
}

/** A script, a stored script's standard input or a form, with its options in the query. */
async function readUpload({ bodies, request, query }: Call<JobQuery>): Promise<CheckedRequest> {
  const { wait: _, memory: memoryBytes, timeMs, waitMs, env, ...named } = query;
  if (named.language === undefined && named.script === undefined && named.interpreter === undefined) {
    const detail = 'The query parameter language is required, unless the body is a JSON request and begins with "{".';
    throw new Problem('invalid_request', detail);
  }
  const variables = env?.map(splitVariable);
  const fields = { ...named, limits: { memoryBytes, timeMs, waitMs }, env: variables && Object.fromEntries(variables) };
  const isRaw = !isForm(request.declaredType);
  const checked = isRaw ? parseRaw(bytesOf(request), fields) : await bodies.readForm(request, fields);
  const lastAt = new Map(variables?.map(([name], index) => [name, index]));
  const repeated = variables?.filter(([name], index) => lastAt.get(name) !== index) ?? [];
  if (repeated.length > 0) checked.warnings = [repeatWarning(repeated.map(([name]) => ['env', name]))];
  if (isRaw && named.script === undefined) warnOfJoinedLines(checked, bytesOf(request), request.declaredType);
  return checked;
}

/** `curl -d` calls all a form, so a body that looks like JSON is that, unless the query or its type says otherwise. */
function isRequest({ request, query }: Call<JobQuery>): boolean {
  if (isJson(request)) return true;
  if (
    (query.language ?? query.interpreter) !== undefined ||
    (query.script !== undefined && !CURL_TYPE.test(request.declaredType))
  )
    return false;
  return beginsAsObject(bytesOf(request));
}

export function readScriptBody(call: Call<JobQuery>): CheckedRequest | Promise<CheckedRequest> {
  const { bodies, request, query } = call;
  if (!isRequest(call)) return readUpload(call);
  const misplaced = Object.keys(query).find((name) => Object.hasOwn(rawFields, name));
  if (misplaced === undefined) return bodies.read('job', request, query.script);
  const advice = 'Put it in the JSON, or send the script itself, with language, under another Content-Type.';
  const detail = `The query parameter ${misplaced} goes only with a raw body or a form. ${advice}`;
  throw new Problem('invalid_request', detail);
}
