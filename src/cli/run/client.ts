// Requests to a service. Not with `fetch`, which gives up on an answer after five minutes and bars some ports.
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text as readAll } from 'node:stream/consumers';
import { CommandError, EXIT_USAGE, reasonOf } from '../errors.ts';
import { EXIT_CODES, EXIT_UNAVAILABLE } from './exit-codes.ts';

export interface Remote {
  url: URL;
  key: string | undefined;
}

export interface Question {
  /** With one, it is a POST. */
  body?: string;
  headers?: Record<string, string>;
  /** Hangs up. */
  signal?: AbortSignal;
}

export interface Answer {
  status: number;
  text: string;
  /** Empty if the text is not a JSON object. */
  body: Record<string, unknown>;
}

export const jobPath = (id: string): string => `/v1/jobs/${encodeURIComponent(id)}`;

export function parseObject(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

async function overTheNetwork<Value>({ url }: Remote, work: Promise<Value>, signal?: AbortSignal): Promise<Value> {
  try {
    return await work;
  } catch (error) {
    // The service cancels a job whose caller hangs up before being given its id.
    if (signal?.aborted) throw new CommandError('The job was cancelled.', EXIT_CODES.cancelled);
    throw new CommandError(`No answer from ${url.origin}: ${reasonOf(error)}.`, EXIT_UNAVAILABLE);
  }
}

/** Resolves when the answer begins. */
export function open(remote: Remote, path: string, { body, headers, signal }: Question): Promise<IncomingMessage> {
  const { url, key } = remote;
  const target = new URL(`${url.pathname.replace(/(\/v1(\/jobs)?)?\/*$/, '')}${path}`, url.origin);
  const send = target.protocol === 'https:' ? httpsRequest : httpRequest;
  const options = {
    method: body === undefined ? 'GET' : 'POST',
    headers: {
      'content-type': 'application/json',
      ...headers,
      ...(key !== undefined && { authorization: `Bearer ${key}` }),
    },
    signal,
  };
  const begun = new Promise<IncomingMessage>((resolve, reject) => {
    send(target, options, resolve).on('error', reject).end(body);
  });
  return overTheNetwork(remote, begun, signal);
}

export async function readAnswer(remote: Remote, response: IncomingMessage, signal?: AbortSignal): Promise<Answer> {
  const text = await overTheNetwork(remote, readAll(response), signal);
  return { status: response.statusCode ?? 0, text, body: parseObject(text) };
}

export async function ask(remote: Remote, path: string, question: Question = {}): Promise<Answer> {
  return readAnswer(remote, await open(remote, path, question), question.signal);
}

/** A stored script may name functions, and the command has none to give. This answers its call with an error. */
export function declineCall(remote: Remote, id: string, call: unknown, waits: boolean): Promise<Answer> {
  const { id: callId, name } = Object(call);
  const body = JSON.stringify({ error: `guardzone run has no function ${name}` });
  return ask(remote, `${jobPath(id)}/calls/${Number(callId)}?wait=${waits}`, { body });
}

export function refusal({ url }: Remote, { status, body: { id, code, detail } }: Answer): CommandError {
  if (status === 202) {
    return new CommandError(`${url.origin} is shutting down, and has kept the job as ${id}.`, EXIT_UNAVAILABLE);
  }
  if (typeof code !== 'string') {
    return new CommandError(`${url.origin} gave an answer (${status}) that is not Guardzone's.`, EXIT_UNAVAILABLE);
  }
  const advice = status === 401 ? ' This command takes the key from GUARDZONE_KEY.' : '';
  const exitCode = status === 429 || status >= 500 ? EXIT_UNAVAILABLE : EXIT_USAGE;
  return new CommandError(`${url.origin} refused (${status} ${code}): ${detail}${advice}`, exitCode);
}
