// What a route is. One description of each serves the server, its validation and `openapi.yaml`.
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import type { Node } from '../execution/node.ts';
import type { HeaderName, HeaderValues } from '../model/headers.ts';
import type { JobText } from '../model/job.ts';
import type { Backend } from '../scheduling/backend.ts';
import type { Access, Caller } from './access.ts';
import type { BodyReader } from './body-reader.ts';

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

export const JSON_TYPE = 'application/json; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';

export interface Services {
  backend: Backend;
  node: Pick<Node, 'languages' | 'metrics' | 'memoryTotals' | 'pool' | 'images' | 'memoryBudgetBytes'>;
  /** Whether the service has been told to stop. It may still take jobs for a while. */
  isStopping(): boolean;
}

export interface Streams {
  /** Throws if the call may not have a stream of events. Otherwise it gives the way to answer with a job's. */
  admit(call: Call): (job: JobText) => Answer;
}

export interface Call<Query = unknown> extends Services {
  bodies: BodyReader;
  streams: Streams;
  caller: Caller;
  /** Empty where the path has no such part. */
  params: { id: string; keyId: string; callId: string };
  query: Query;
  request: FastifyRequest;
  reply: FastifyReply;
}

export interface Answer {
  status?: number;
  type?: string;
  headers?: HeaderValues;
  body?: string | Readable;
  /** What a streamed body keeps in memory until it has been read. */
  heldBytes?: number;
  /** A small body to send instead, if the tenant has too much under way. */
  withoutOutput?(): Answer;
}

export interface ResponseDescription {
  description: string;
  json?: z.ZodType;
  /** Other media types it can have. */
  types?: string[];
  /** Those that it can have, beside the ones that every answer can. */
  headers?: HeaderName[];
}

export interface Route<Query = unknown> {
  method: (typeof METHODS)[number];
  /** With parameters as fastify writes them: `/v1/jobs/:id`. */
  path: string;
  access: Access;
  operationId: string;
  summary: string;
  description?: string;
  /** Without one, any query parameter is refused. */
  query?: z.ZodType<Query> & Pick<z.ZodObject, 'shape'>;
  /** For the description only: the optional headers that its handler reads. */
  headers?: Record<string, z.ZodType>;
  /** For the description only: a handler reads its own body, since it needs the text of each input too. */
  body?: { json: z.ZodType; optional?: boolean; form?: z.ZodType; raw?: string };
  responses: Record<number, ResponseDescription>;
  handle(call: Call<Query>): Promise<Answer>;
}

/** Lets `handle` see the type of its own query. */
export function route<Query>(description: Route<Query>): Route {
  return description;
}

export function json(value: unknown, status = 200): Answer {
  return { status, type: JSON_TYPE, body: JSON.stringify(value) };
}

export const NO_CONTENT: Answer = { status: 204 };
