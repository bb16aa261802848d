// Lets pages on the origins that the operator names call the service. Callers send a key and no cookie, so credentials are
// never allowed.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { RESPONSE_HEADERS } from '../model/headers.ts';
import { ANY_ORIGIN, parseOrigin } from '../model/origin.ts';
import { Problem, quote } from '../model/problem.ts';
import { METHODS } from './route.ts';

/** The longest that Chromium keeps a preflight's answer. */
const PREFLIGHT_MAX_AGE_SECONDS = 7200;
const EXPOSED = Object.keys(RESPONSE_HEADERS).join(', ');

/** Those that `label` can add to any answer. */
export const CORS_HEADERS = {
  'Access-Control-Allow-Origin': { type: 'string', description: 'For an `Origin` that `--cors-origins` names.' },
  'Access-Control-Expose-Headers': { type: 'string', description: 'For an `Origin` that `--cors-origins` names.' },
  Vary: { type: 'string', description: 'With `--cors-origins`: `origin`.' },
} as const;

export function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers.origin !== undefined && headers['access-control-request-method'] !== undefined;
}

export class Cors {
  readonly #origins: Set<string | null>;

  constructor(origins: readonly string[]) {
    this.#origins = new Set(origins.map(parseOrigin));
  }

  allows(origin: string): boolean {
    return this.#origins.has(origin) || this.#origins.has(ANY_ORIGIN);
  }

  /** Call it before anything can refuse the request, so that a page can read the refusal too. */
  label(request: FastifyRequest, reply: FastifyReply): void {
    if (this.#origins.size === 0) return;
    // A cache must not give a page the answer that had no `Origin`, or another's.
    reply.header('vary', 'origin');
    const { origin } = request.headers;
    if (origin === undefined || !this.allows(origin)) return;
    reply.headers({ 'access-control-allow-origin': origin, 'access-control-expose-headers': EXPOSED });
  }

  /** A browser sends no key with it. Every path gets the same answer, so that a page can read its 404 or 405. */
  answerPreflight({ headers }: FastifyRequest, reply: FastifyReply): void {
    const { origin = '', 'access-control-request-headers': asked = '' } = headers;
    if (!this.allows(origin)) {
      throw new Problem('foreign_origin', `Origin ${quote(origin)} is not one of --cors-origins.`);
    }
    reply.headers({
      'access-control-allow-methods': METHODS.join(', '),
      'access-control-allow-headers': asked,
      'access-control-max-age': PREFLIGHT_MAX_AGE_SECONDS,
      vary: 'origin, access-control-request-headers',
    });
    reply.code(204).send();
  }
}
