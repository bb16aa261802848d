// A kept interpreter: the request that makes one, how it is described, and what may be said against it.
import { z } from 'zod';
import type { Limits } from '../../sandboxes/types.ts';
import { debug } from './debug.ts';
import { count, duration, time } from './fields.ts';
import { checkTree } from './files.ts';
import { memory } from './job.ts';
import type { JsonBody } from './json-scanner.ts';
import { limitsInForce } from './limits.ts';
import { Problem, quote } from './problem.ts';
import { type JobRequest, jobBody, language, script } from './request.ts';
import { formatSize } from './size.ts';
import type { Tenant } from './tenant.ts';
import { validate } from './validate.ts';

export const DEFAULT_IDLE_MS = 5 * 60 * 1000;
export const MAX_IDLE_MS = 24 * 60 * 60 * 1000;

export const interpreterBody = z
  .strictObject({
    language: language.optional().describe('An id or alias from `GET /v1/languages`. Give this or `script`.'),
    script: script.optional(),
    ...jobBody.pick({ modules: true, files: true, env: true, functions: true, limits: true, debug: true }).shape,
    idleMs: duration(1, MAX_IDLE_MS)
      .optional()
      .describe('It ends this long after its last job: 5 minutes, up to a day.'),
  })
  .meta({ id: 'InterpreterRequest' });

export type InterpreterRequest = z.infer<typeof interpreterBody>;

export function checkInterpreter({ value, warnings }: JsonBody): { value: InterpreterRequest; warnings?: string[] } {
  const body = validate(interpreterBody, value, 'body');
  if (body.language === undefined && body.script === undefined) {
    throw new Problem('invalid_request', 'language or script is required.');
  }
  if (body.files !== undefined) body.files = checkTree(body.files);
  return { value: body, warnings };
}

/** A request that has been completed. */
export interface InterpreterPlan {
  /** Its first job. */
  setup: JobRequest;
  limits: Limits;
  idleMs: number;
}

export const interpreter = z
  .strictObject({
    id: z.string(),
    tenant: z.string(),
    language: z.string(),
    script: z.string().nullable().describe('The stored script that it was made from, such as `title@3`.'),
    name: z.string().describe("The file name of its stored script, or its language's default."),
    returnFiles: z.array(z.string()).optional().describe("Its stored script's."),
    functions: z.array(z.string()).optional().describe("Its jobs' default."),
    memory,
    limits: limitsInForce.describe('`memoryBytes` is its lease. All are the defaults of its jobs.'),
    debug,
    idleMs: count,
    lastJob: z.string().nullable().describe('The id of the last job that ran in it.'),
    createdAt: time,
    expiresAt: time.describe('While it has a job, the earliest that it can expire.'),
    warnings: z.array(z.string()).optional().describe('Only in the answer to a body that had a name twice.'),
  })
  .meta({ id: 'Interpreter' });

export type Interpreter = z.infer<typeof interpreter>;

/** `lost`: with its node. One whose tenant is removed is `deleted`. */
export const END_REASONS = ['deleted', 'expired', 'lost'] as const;
export type EndReason = (typeof END_REASONS)[number];

export function noSuchInterpreter(id: string): Problem {
  return new Problem('not_found', `There is no interpreter ${quote(id)}. It may have been deleted, or have expired.`);
}

export function interpreterLost(id: string): Problem {
  return new Problem('interpreter_lost', `The interpreter ${id} was lost when its node stopped. Make another.`);
}

/** Throws unless a tenant that has `kept` may keep one more, of that many bytes. */
export function checkRoomToKeep(
  tenant: Pick<Tenant, 'maxInterpreters' | 'budgetBytes'>,
  kept: { interpreters: number; bytes: number },
  bytes: number,
): void {
  if (kept.interpreters >= tenant.maxInterpreters) {
    const detail = `The tenant keeps ${kept.interpreters} interpreters, and its maxInterpreters is ${tenant.maxInterpreters}.`;
    throw new Problem('conflict', detail);
  }
  if (2 * (kept.bytes + bytes) <= tenant.budgetBytes) return;
  const held = `The tenant's interpreters lease ${formatSize(kept.bytes)}`;
  const bound = `half of its budgetBytes of ${formatSize(tenant.budgetBytes)}`;
  const advice = 'Delete one, or ask for a lower limits.memoryBytes.';
  throw new Problem('conflict', `${held}; ${formatSize(bytes)} more would pass ${bound}. ${advice}`);
}
