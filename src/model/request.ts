// The rules that hold between the fields of a request, and the one form in which each is kept.
import type { JobBody, RunBody } from '../http/schemas/requests.ts';
import type { JobRequest, Variation } from '../jobs/types.ts';
import { Problem, quote } from '../problem.ts';
import { checkTree, plainPath } from './files.ts';

/** A request that is valid in itself. What it leaves out depends on its language and its tenant. */
export type CheckedRequest = Pick<JobBody, 'limits'> &
  Pick<JobRequest, 'language' | 'source'> &
  Partial<Omit<JobRequest, 'limits'>>;

const invalid = (detail: string): Problem => new Problem('invalid_request', detail);

/** `input` is an index into `inputs`, where the scanner has put its text. */
export function checkRun<Run extends RunBody>({ input, stdinBase64, ...rest }: Run, inputs: string[]) {
  const run: Omit<typeof rest, 'stdin'> & Variation = rest;
  if (typeof input === 'number') run.inputJson = inputs[input];
  if (stdinBase64 === undefined) return run;
  if (run.stdin !== undefined) throw invalid('Give stdin or stdinBase64, not both.');
  run.stdin = { base64: stdinBase64 };
  return run;
}

export function checkRequest(body: JobBody, inputs: string[]): CheckedRequest {
  const { sourceBase64, ...fields } = checkRun(body, inputs);
  const given = (['source', 'sourceBase64', 'main'] as const).filter((name) => body[name] !== undefined);
  if (given.length === 0) throw invalid('source or sourceBase64 is required, or main with files.');
  if (given.length > 1) throw invalid(`Give ${given[0]} or ${given[1]}, not both.`);
  // A `Buffer` may be a window on a shared pool, all of which would be copied to the worker.
  const source = sourceBase64 === undefined ? (body.source ?? '') : new Uint8Array(Buffer.from(sourceBase64, 'base64'));
  const request: CheckedRequest = Object.assign(fields, { source });
  if (body.files !== undefined) request.files = checkTree(body.files);
  if (body.main === undefined) return request;

  const main = plainPath(body.main);
  if (!request.files?.some(([path]) => path === main)) throw invalid(`main ${quote(body.main)} is not one of files.`);
  if (body.name !== undefined && plainPath(body.name) !== main) throw invalid('Give name or main, not both.');
  return { ...request, main, name: main };
}
