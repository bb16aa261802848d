// Runs the script on a service. Not with `fetch`, which gives up on an answer after five minutes and bars some ports.
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text as readAll } from 'node:stream/consumers';
import { requestJson } from '../../library/request.ts';
import { resultJsonOf } from '../../library/result.ts';
import type { Job, RequestFields } from '../../library/types.ts';
import { CommandError, EXIT_USAGE, reasonOf } from '../errors.ts';
import { EXIT_CODES, EXIT_UNAVAILABLE } from './exit-codes.ts';
import type { Finished } from './finished.ts';

export interface Remote {
  url: URL;
  key: string | undefined;
}

export type RemoteRequest = Partial<RequestFields> & { script?: string };

interface Answer {
  status: number;
  text: string;
  /** Empty if the text is not a JSON object. */
  body: Record<string, unknown>;
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

async function ask({ url, key }: Remote, path: string, body?: string, signal?: AbortSignal): Promise<Answer> {
  const target = new URL(`${url.pathname.replace(/(\/v1(\/jobs)?)?\/*$/, '')}${path}`, url.origin);
  const headers = { 'content-type': 'application/json', ...(key !== undefined && { authorization: `Bearer ${key}` }) };
  const send = target.protocol === 'https:' ? httpsRequest : httpRequest;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const method = body === undefined ? 'GET' : 'POST';
      send(target, { method, headers, signal }, resolve).on('error', reject).end(body);
    });
    const text = await readAll(response);
    return { status: response.statusCode ?? 0, text, body: parseObject(text) };
  } catch (error) {
    // The service cancels a job whose caller hangs up.
    if (signal?.aborted) throw new CommandError('The job was cancelled.', EXIT_CODES.cancelled);
    throw new CommandError(`No answer from ${url.origin}: ${reasonOf(error)}.`, EXIT_UNAVAILABLE);
  }
}

function refusal({ url }: Remote, { status, body: { id, code, detail } }: Answer): CommandError {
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

export async function runThere(remote: Remote, request: RemoteRequest, signal: AbortSignal): Promise<Finished> {
  const answer = await ask(remote, '/v1/jobs', requestJson(request), signal);
  const { id, stdout } = answer.body;
  if (answer.status !== 200 || typeof id !== 'string' || typeof stdout !== 'string') throw refusal(remote, answer);
  const report = async <Report>(name: string): Promise<Report | null> => {
    const found = await ask(remote, `/v1/jobs/${encodeURIComponent(id)}/memory/${name}`, undefined, signal);
    if (found.status === 200) return found.body as Report;
    if (found.status === 404) return null;
    throw refusal(remote, found);
  };
  return {
    job: answer.body as unknown as Job,
    jobJson: answer.text.trimEnd(),
    resultJson: resultJsonOf(answer.text),
    dump: () => report('active'),
    trace: () => report('trace'),
    leaks: () => report('leaks'),
  };
}
