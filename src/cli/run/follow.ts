// Runs a job on a service, and follows its events to its end.
import type { IncomingMessage } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { CommandError } from '../errors.ts';
import { type Answer, ask, declineCall, jobPath, open, parseObject, type Remote, readAnswer } from './client.ts';
import { EXIT_UNAVAILABLE } from './exit-codes.ts';
import type { Listener } from './printer.ts';

const EVENTS_TYPE = 'text/event-stream';
const ACCEPT = { accept: `${EVENTS_TYPE}, application/json` };
/** After Ctrl-C, the job's id may be on its way. A service without events never sends it, and is then hung up on. */
const ID_PATIENCE_MS = 500;
/** The waits before each try to resume a broken stream. Any event starts them afresh. */
const RESUME_AFTER_MS = [0, 250, 750, 2000];

/** Hanging up on a stream cancels nothing, so a command that is told to end cancels its job first. */
const ENDING_SIGNALS = ['SIGTERM', 'SIGHUP'] as const;
const CANCEL_PATIENCE_MS = 1000;

const hasEvents = ({ statusCode, headers }: IncomingMessage): boolean =>
  statusCode === 200 && headers['content-type']?.startsWith(EVENTS_TYPE) === true;

class Follower {
  readonly #remote: Remote;
  readonly #listener: Listener;
  readonly #interrupt: AbortSignal;
  readonly #hangUp = new AbortController();
  #id: string | null = null;
  #lastEventId = '';
  #resumes = 0;
  #isEnding = false;
  #end: Answer | null = null;

  constructor(remote: Remote, listener: Listener, interrupt: AbortSignal) {
    this.#remote = remote;
    this.#listener = listener;
    this.#interrupt = interrupt;
    interrupt.addEventListener('abort', () => this.#cancel());
    for (const name of ENDING_SIGNALS) process.once(name, () => void this.#endBy(name));
  }

  async run(body: string): Promise<Answer> {
    const { signal } = this.#hangUp;
    const first = await open(this.#remote, '/v1/jobs', { body, headers: ACCEPT, signal });
    if (!hasEvents(first)) return readAnswer(this.#remote, first, signal);
    await this.#read(first);
    while (this.#end === null) {
      const waitMs = RESUME_AFTER_MS[this.#resumes++];
      if (this.#id === null || waitMs === undefined) throw this.#lost();
      await delay(waitMs);
      const headers = { ...ACCEPT, 'last-event-id': this.#lastEventId };
      const next = await open(this.#remote, `${jobPath(this.#id)}/events`, { headers }).catch(() => null);
      if (next !== null && hasEvents(next)) await this.#read(next);
      else next?.destroy();
    }
    return this.#end;
  }

  /** Resolves when the stream is over, in whatever way. */
  async #read(response: IncomingMessage): Promise<void> {
    const parser = createParser({ onEvent: (event) => this.#take(event) });
    // A Ctrl-C may have come while the service could not be reached.
    if (this.#id !== null && this.#interrupt.aborted) this.#cancel();
    response.setEncoding('utf8').on('data', (chunk: string) => parser.feed(chunk));
    await new Promise((resolve) => response.on('error', resolve).on('close', resolve));
  }

  #take({ event, id = this.#lastEventId, data }: EventSourceMessage): void {
    const body = parseObject(data);
    if (id !== this.#lastEventId) this.#resumes = 0;
    this.#lastEventId = id;
    if (event === 'stdout' || event === 'stderr') {
      this.#listener.output(event, body);
    } else if (event === 'end' && !this.#isEnding) {
      this.#end = { status: 200, text: data, body };
    } else if (event === 'call' && this.#id !== null) {
      declineCall(this.#remote, this.#id, body, false).catch(() => {});
    } else if (event === 'job') {
      if (this.#id !== null) this.#listener.restart();
      this.#id = String(body.id);
      if (this.#interrupt.aborted) this.#cancel();
    }
  }

  /** The job's end then comes as any other does. */
  #cancel(): void {
    if (this.#id !== null) void this.#askToCancel();
    else setTimeout(() => this.#id === null && this.#hangUp.abort(), ID_PATIENCE_MS).unref();
  }

  async #askToCancel(signal?: AbortSignal): Promise<void> {
    if (this.#id !== null)
      await ask(this.#remote, `${jobPath(this.#id)}/cancel`, { body: '{}', signal }).catch(() => {});
  }

  /** The process still ends by that signal. */
  async #endBy(name: NodeJS.Signals): Promise<void> {
    this.#isEnding = true;
    await this.#askToCancel(AbortSignal.timeout(CANCEL_PATIENCE_MS));
    process.kill(process.pid, name);
  }

  #lost(): CommandError {
    const kept = this.#id === null ? '' : ` It may have kept the job as ${this.#id}.`;
    return new CommandError(`${this.#remote.url.origin} broke off before the job had ended.${kept}`, EXIT_UNAVAILABLE);
  }
}

/** Gives what `POST /v1/jobs` would. A service that has no events tells `listener` nothing. */
export function follow(remote: Remote, body: string, listener: Listener, interrupt: AbortSignal): Promise<Answer> {
  return new Follower(remote, listener, interrupt).run(body);
}
