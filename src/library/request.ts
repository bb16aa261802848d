// Checks a program's request by the rules of the HTTP API, so that a script that runs here also runs there.
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { base64Of, type Contents, compactContentsOf } from '../../workers/contents.ts';
import { completeRequest } from '../execution/complete-request.ts';
import type { Node } from '../execution/node.ts';
import { type JsonBody, scanJson } from '../model/json-scanner.ts';
import { messageOf, Problem } from '../model/problem.ts';
import type { JobRequest } from '../model/request.ts';
import { checkRequest } from '../model/request.ts';
import { completeSettings, DEFAULT_TENANT, MAX_TIME_MS, type Tenant } from '../model/tenant.ts';
import type { HostFunctions, RequestFields } from './types.ts';

/** The program is its own operator, so its jobs have the widest limits that a tenant can be given, and nothing else a bound. */
export const OWN_TENANT: Tenant = {
  id: DEFAULT_TENANT,
  debug: {},
  createdAt: new Date(0).toISOString(),
  ...completeSettings({
    maxJobBytes: MAX_LIMIT_BYTES,
    maxTimeMs: MAX_TIME_MS,
    budgetBytes: Infinity,
    maxInterpreters: Infinity,
    maxQueued: Infinity,
    maxQueuedBytes: Infinity,
  }),
};

const contentsOf = (data: Contents | Uint8Array): Contents =>
  data instanceof Uint8Array ? compactContentsOf(data) : data;

/** Any request, by the fields that JSON cannot carry as they are. */
type Given = Pick<RequestFields, 'input' | 'inputJson' | 'source' | 'stdin' | 'files' | 'functions'> & {
  script?: string;
  interpreter?: string;
};

function namesOf(functions: HostFunctions): string[] {
  const isObject = typeof functions === 'object' && functions !== null;
  if (isObject && Object.values(functions).every((one) => typeof one === 'function')) return Object.keys(functions);
  throw new Problem('invalid_request', 'functions must be an object with a function for each name.');
}

/** The HTTP body that asks for this. */
export function requestJson({ inputJson, ...given }: Given): string {
  const { source, stdin, files, functions } = given;
  if (inputJson !== undefined && given.input !== undefined) {
    throw new Problem('invalid_request', 'Give input or inputJson, not both.');
  }
  const fields: Record<string, unknown> = given;
  if (source instanceof Uint8Array) Object.assign(fields, { source: undefined, sourceBase64: base64Of(source).base64 });
  if (stdin instanceof Uint8Array) Object.assign(fields, { stdin: undefined, stdinBase64: base64Of(stdin).base64 });
  if (typeof files === 'object' && files !== null && !Array.isArray(files)) {
    fields.files = Object.fromEntries(Object.entries(files).map(([path, data]) => [path, contentsOf(data)]));
  }
  if (functions !== undefined) fields.functions = namesOf(functions);
  try {
    const text = JSON.stringify(fields);
    if (inputJson === undefined) return text;
    // It is spliced in as text, so it must be one whole value.
    JSON.parse(inputJson);
    return `${text.slice(0, -1)},"input":${inputJson}}`;
  } catch (error) {
    throw new Problem('invalid_json', `The request's input is not JSON: ${messageOf(error)}.`);
  }
}

export const scanRequest = (request: Given): JsonBody => scanJson(requestJson(request));

/** A script and an interpreter are objects here, with a `run` of their own, so no request names one. */
export function refuseNames(request: object): void {
  const name = ['script', 'interpreter'].find((field) => Object(request)[field] !== undefined);
  if (name === undefined) return;
  throw new Problem('unknown_field', `There is no field "${name}" here. Call run() on the ${name} itself.`);
}

export function toJobRequest(node: Node, request: RequestFields): JobRequest {
  refuseNames(request);
  return completeRequest(node, OWN_TENANT, checkRequest(scanRequest(request)));
}
