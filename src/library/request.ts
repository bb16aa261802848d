// Checks a program's request by the rules of the HTTP API, so that a script that runs here also runs there.
import { MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { parseBody } from '../http/bodies.ts';
import { toJobRequest } from '../http/job-request.ts';
import { MAX_TIME_MS } from '../http/schemas/requests.ts';
import type { Node } from '../jobs/node.ts';
import type { JobRequest } from '../jobs/types.ts';
import { messageOf, Problem } from '../problem.ts';
import { completeSettings } from '../tenants/settings.ts';
import { DEFAULT_TENANT, type Tenant } from '../tenants/types.ts';
import type { ScriptRequest } from './types.ts';

/** The program is its own operator, so it has the widest bounds that a tenant can be given. */
export const OWN_TENANT: Tenant = {
  id: DEFAULT_TENANT,
  debug: {},
  createdAt: new Date(0).toISOString(),
  ...completeSettings({ maxJobBytes: MAX_LIMIT_BYTES, maxTimeMs: MAX_TIME_MS }),
};

/** The body of `POST /v1/jobs` that asks for this. */
export function requestJson({ source, inputJson, ...fields }: ScriptRequest): string {
  if (inputJson !== undefined && fields.input !== undefined) {
    throw new Problem('invalid_request', 'Give input or inputJson, not both.');
  }
  const script = source instanceof Uint8Array ? { sourceBase64: Buffer.from(source).toString('base64') } : { source };
  try {
    const text = JSON.stringify({ ...fields, ...script });
    if (inputJson === undefined) return text;
    // It is spliced in as text, so it must be one whole value.
    JSON.parse(inputJson);
    return `${text.slice(0, -1)},"input":${inputJson}}`;
  } catch (error) {
    throw new Problem('invalid_json', `The request's input is not JSON: ${messageOf(error)}.`);
  }
}

export function checkRequest(node: Node, request: ScriptRequest): JobRequest {
  return toJobRequest({ node }, OWN_TENANT, parseBody('job', Buffer.from(requestJson(request))));
}
