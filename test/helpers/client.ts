// A small client for the API. What it returns is held to the schemas that openapi.yaml is made from.
import { setTimeout as delay } from 'node:timers/promises';
import type { z } from 'zod';
import type { ResponseDescription } from '../../src/http/route.ts';
import { ROUTES } from '../../src/http/routes/index.ts';
import * as responses from '../../src/http/schemas/responses.ts';

export type Job = z.infer<typeof responses.job>;
export type Dump = z.infer<typeof responses.dump>;
export type Trace = z.infer<typeof responses.trace>;
export type Leaks = z.infer<typeof responses.leaks>;
export type Timeline = z.infer<typeof responses.timeline>;
export type Load = z.infer<typeof responses.load>;
export type Problem = z.infer<typeof responses.problem>;

export interface Answer<Body = unknown> {
  status: number;
  headers: Headers;
  text: string;
  /** Parsed, if it is JSON. */
  body: Body;
}

const POLL_MS = 5;

/** Asks until the answer is neither false, null nor undefined. The test's own timeout ends a wait that never would. */
export async function until<Value>(probe: () => Value | Promise<Value>): Promise<NonNullable<Exclude<Value, false>>> {
  for (;;) {
    const value = await probe();
    if (value !== false && value !== null && value !== undefined) return value as NonNullable<Exclude<Value, false>>;
    await delay(POLL_MS);
  }
}

const DESCRIBED = Object.values(ROUTES)
  .flat()
  .map((route) => ({ route, pattern: new RegExp(`^${route.path.replace(/:\w+/g, '[^/?]+')}(\\?|$)`) }));

function describedResponse(method: string, path: string, status: number): ResponseDescription | undefined {
  const route = DESCRIBED.find(({ route, pattern }) => route.method === method && pattern.test(path))?.route;
  const response = route?.responses[status];
  if (route !== undefined && response === undefined) throw new Error(`${route.path} does not describe a ${status}`);
  return response;
}

export class Client {
  readonly url: string;
  readonly #key: string | null;
  readonly #headers: Record<string, string>;

  constructor(url: string, key: string | null = null) {
    this.url = url;
    this.#key = key;
    this.#headers = key === null ? {} : { authorization: `Bearer ${key}` };
  }

  /** The same service, with another key or none. */
  as(key: string | null): Client {
    return new Client(this.url, key);
  }

  /** Another node, with the same key. */
  at(url: string): Client {
    return new Client(url, this.#key);
  }

  /** Plain `fetch`, with the key. */
  fetch(path: string, init: RequestInit & { headers?: Record<string, string> } = {}): Promise<Response> {
    return fetch(this.url + path, { ...init, headers: { ...this.#headers, ...init.headers } });
  }

  /** Gives any status. A body that is text or bytes is sent as it is; the type is JSON unless `headers` says otherwise. */
  async send<Body = unknown>(method: string, path: string, body?: unknown, headers = {}): Promise<Answer<Body>> {
    const isReady = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await this.fetch(path, {
      method,
      body: isReady ? (body as BodyInit | undefined) : JSON.stringify(body),
      headers: body === undefined ? headers : { 'content-type': 'application/json', ...headers },
    });
    const text = await response.text();
    const parsed = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
    const schema = response.ok ? describedResponse(method, path, response.status)?.json : responses.problem;
    if (parsed !== undefined || !response.ok) schema?.parse(parsed);
    return { status: response.status, headers: response.headers, text, body: parsed };
  }

  /** The body of an answer that must be a success. */
  async ok<Body = unknown>(method: string, path: string, body?: unknown): Promise<Body> {
    return (await this.#succeed<Body>(method, path, body)).body;
  }

  get<Body = unknown>(path: string): Promise<Body> {
    return this.ok<Body>('GET', path);
  }

  async text(path: string): Promise<string> {
    return (await this.#succeed('GET', path)).text;
  }

  /** Runs a job to its end. */
  run(request: object): Promise<Job> {
    return this.ok('POST', '/v1/jobs', request);
  }

  /** Queues a job. */
  submit(request: object): Promise<Job> {
    return this.ok('POST', '/v1/jobs?wait=false', request);
  }

  /** Queues a job that does not end by itself, and resolves once its script is under way. */
  async start(request: object): Promise<Job> {
    return this.running((await this.submit(request)).id);
  }

  running(id: string): Promise<Job> {
    return until(async () => {
      const job = await this.job(id);
      if (job.finishedAt !== null) throw new Error(`The job ended as ${job.status}: ${job.error?.message}`);
      return job.memory.totalMallocs > 0 && job;
    });
  }

  job(id: string): Promise<Job> {
    return this.get(`/v1/jobs/${id}`);
  }

  wait(id: string): Promise<Job> {
    return this.get(`/v1/jobs/${id}?wait=true`);
  }

  cancel(id: string): Promise<Job> {
    return this.ok('POST', `/v1/jobs/${id}/cancel`);
  }

  dump(id: string): Promise<Dump> {
    return this.get(`/v1/jobs/${id}/memory/active`);
  }

  /** Makes a tenant, and gives a client with a new key of it. */
  async tenant(id: string, settings: object = {}): Promise<Client> {
    await this.ok('PUT', `/v1/tenants/${id}`, settings);
    return this.as((await this.ok<{ key: string }>('POST', `/v1/tenants/${id}/keys`)).key);
  }

  /** The value of one series, written as it is in the exposition; undefined if there is none. */
  async metric(series: string): Promise<number | undefined> {
    const line = (await this.text('/metrics')).split('\n').find((one) => one.startsWith(`${series} `));
    return line === undefined ? undefined : Number(line.slice(series.length));
  }

  async #succeed<Body>(method: string, path: string, body?: unknown): Promise<Answer<Body>> {
    const answer = await this.send<Body>(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path} gave ${answer.status}: ${answer.text}`);
    return answer;
  }
}
