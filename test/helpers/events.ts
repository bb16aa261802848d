// Reads a job's events with a parser that is not ours, and has scripts that write and call in each language.
import { createParser } from 'eventsource-parser';
import { expect, onTestFinished } from 'vitest';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { job as jobSchema } from '../../src/model/job.ts';
import type { Answer, Client, Job } from './client.ts';

export interface ServerEvent {
  id: string;
  type: string;
  json: string;
  data: Job & { text?: string; base64?: string; args?: unknown[] };
}

export class EventReader {
  readonly response: Response;
  /** All that have been taken. */
  readonly seen: ServerEvent[] = [];
  comments = 0;
  readonly #events: AsyncGenerator<ServerEvent>;
  readonly hangUp: () => void;

  constructor(response: Response, hangUp: () => void) {
    this.response = response;
    this.hangUp = hangUp;
    this.#events = this.#parse();
  }

  /** The next event of that type, or null if the stream closes first. */
  async next(type: string | null): Promise<ServerEvent | null> {
    for (let step = await this.#events.next(); !step.done; step = await this.#events.next()) {
      this.seen.push(step.value);
      if (step.value.type === type) return step.value;
    }
    return null;
  }

  async expect(type: string): Promise<ServerEvent> {
    const event = await this.next(type);
    if (event === null) throw new Error(`The stream closed without ${type}: ${JSON.stringify(this.seen.at(-1))}`);
    return event;
  }

  /** Reads until it closes. */
  async all(): Promise<ServerEvent[]> {
    await this.next(null);
    return this.seen;
  }

  async *#parse(): AsyncGenerator<ServerEvent> {
    const parsed: ServerEvent[] = [];
    const parser = createParser({
      onEvent({ id = '', event: type = '', data: json }) {
        const data = JSON.parse(json);
        if (type === 'job' || type === 'end') jobSchema.parse(data);
        parsed.push({ id, type, json, data });
      },
      onComment: () => this.comments++,
    });
    const body = (this.response.body as ReadableStream).pipeThrough(new TextDecoderStream('utf-8', { fatal: true }));
    for await (const text of body as unknown as AsyncIterable<string>) {
      parser.feed(text);
      yield* parsed.splice(0);
    }
  }
}

async function open(client: Client, path: string, init: Parameters<Client['fetch']>[1]): Promise<EventReader> {
  const connection = new AbortController();
  onTestFinished(() => connection.abort());
  return new EventReader(await client.fetch(path, { ...init, signal: connection.signal }), () => connection.abort());
}

export function follow(client: Client, id: string, lastEventId?: string): Promise<EventReader> {
  const headers: Record<string, string> = lastEventId === undefined ? {} : { 'last-event-id': lastEventId };
  return open(client, `/v1/jobs/${id}/events`, { headers });
}

/** Submits a job, and follows it. */
export function stream(client: Client, request: object, headers = {}, path = '/v1/jobs'): Promise<EventReader> {
  const all = { accept: 'text/event-stream', 'content-type': 'application/json', ...headers };
  return open(client, path, { method: 'POST', body: JSON.stringify(request), headers: all });
}

/** What they tell, however it was cut into events: `stdout:text`, `call:name`, `job` and `end`. */
export function story(events: ServerEvent[]): string[] {
  const told: string[] = [];
  for (const [index, { type, data }] of events.entries()) {
    if (type === 'job' || type === 'end') told.push(type);
    else if (type === 'call') told.push(`call:${data.name}`);
    else told.push(`${type === events[index - 1]?.type ? told.pop() : `${type}:`}${data.text ?? `<${data.base64}>`}`);
  }
  return told;
}

export function answer(client: Client, id: string, callId: number, body: unknown, query = ''): Promise<Answer<Job>> {
  return client.send<Job>('POST', `/v1/jobs/${id}/calls/${callId}${query}`, body);
}

/** For the job with a call that the fixtures of the stored formats have. */
export async function expectStoredCalls(client: Client, id: string): Promise<void> {
  expect(story(await (await follow(client, id)).all())).toEqual(['job', 'stderr:a', 'call:price', 'stdout:é', 'end']);
  expect((await client.send('POST', `/v1/jobs/${id}/replay`)).text).toContain('"result":9007199254740993,');
}

/** Statements, and expressions where it says so. */
interface Phrases {
  language: string;
  out(text: string): string;
  err(text: string): string;
  /** An expression. */
  call(name: string, ...args: string[]): string;
  /** An expression that differs each time. */
  now: string;
  /** Keeps a value in `x`, which is an expression. */
  keep(value: string): string;
  x: string;
  /** Keeps in `x` the message of the error that the expression raises. */
  attempt(value: string): string;
  give(value: string): string;
  spin: string;
}

const lua = (language: string): Phrases => ({
  language,
  out: (text) => `io.write("${text}")`,
  err: (text) => `io.stderr:write("${text}")`,
  call: (name, ...args) => `host.${name}(${args.join()})`,
  now: 'require("system.core").gettime()',
  keep: (value) => `x = ${value}`,
  x: 'x',
  attempt: (value) => `x = select(2, pcall(function() return ${value} end))`,
  give: (value) => `return ${value}`,
  spin: 'while true do end',
});

const tcl = (language: string): Phrases => ({
  language,
  out: (text) => `puts -nonewline "${text}"`,
  err: (text) => `puts -nonewline stderr "${text}"`,
  call: (name, ...args) => `[host ${name} ${args.join(' ')}]`,
  now: '[clock microseconds]',
  keep: (value) => `set x ${value}`,
  x: '$x',
  attempt: (value) => `catch {set _ ${value}} x`,
  give: (value) => `return ${value}`,
  spin: 'while 1 {}',
});

export const PHRASES = LANGUAGES.map(({ id, canKeep }) => ({ ...(id.startsWith('lua') ? lua : tcl)(id), canKeep }));

export const ALL_LANGUAGES = PHRASES.map(({ language }) => language);

/** A request for these statements, with the functions `price` and `stock`. */
export function script({ language }: Pick<Phrases, 'language'>, ...lines: string[]) {
  return { language, source: lines.join('\n'), functions: ['price', 'stock'], limits: { timeMs: 60_000 } };
}
