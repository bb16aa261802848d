// Sends a job's events as server-sent events, and bounds how many streams of them a tenant has open.
import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import { END_POSITION, type JobEvent, type Place, placeAfter } from '../model/events.ts';
import { hasEnded, type JobText, jobJsonPieces } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import { chunksOf, politeStream } from '../support/streams.ts';
import { type Answer, type Call, NO_CONTENT, type Streams } from './route.ts';
import { COUNTED_FROM_BYTES, STALLED_DOWNLOAD_MS, type Transfers } from './transfers.ts';

export const EVENTS_TYPE = 'text/event-stream';
/** On one node. */
export const MAX_STREAMS_PER_TENANT = 256;
const KEEP_ALIVE_MS = 5000;
const KEEP_ALIVE = ': keep-alive\n\n';

export const EVENT_HEADERS = {
  'Last-Event-ID': z.string().describe('With events: they start after the one that had this id.'),
};

/** True if `Accept` has events, and not after JSON. */
export function acceptsEvents({ request }: Call): boolean {
  const { accept } = request.headers;
  return (
    accept !== undefined && /text\/event-stream|application\/json/i.exec(accept)?.[0].toLowerCase() === EVENTS_TYPE
  );
}

function* dataPieces(event: JobEvent): Generator<string> {
  if ('job' in event) yield* jobJsonPieces(event.job);
  else if ('json' in event) yield event.json;
  else yield JSON.stringify(typeof event.contents === 'string' ? { text: event.contents } : event.contents);
}

function* eventPieces(events: JobEvent[]): Generator<string> {
  for (const event of events) {
    yield `id: ${event.id}\nevent: ${event.type}\ndata: `;
    yield* dataPieces(event);
    yield '\n\n';
  }
}

/** The first chunk comes at once, and takes the headers along. An empty one only gives other work its turn. */
async function* encode(all: AsyncIterable<JobEvent[]>): AsyncGenerator<string> {
  let sentMs = -Infinity;
  try {
    for await (const events of all) {
      const isDue = events.length > 0 || performance.now() - sentMs >= KEEP_ALIVE_MS;
      yield* events.length > 0 ? chunksOf(eventPieces(events)) : [isDue ? KEEP_ALIVE : ''];
      if (isDue) sentMs = performance.now();
    }
  } catch (error) {
    // It is too late for a status. The reader gets the problem when it resumes.
    if (!(error instanceof Problem)) throw error;
  }
}

export class EventStreams implements Streams {
  readonly #transfers: Transfers;
  readonly #open = new Map<string, number>();
  /** Those who follow a job to its end share one copy of it. */
  readonly #held = new Map<JobText, { readers: number; release(): void }>();

  constructor(transfers: Transfers) {
    this.#transfers = transfers;
  }

  admit(call: Call): (job: JobText) => Answer {
    const { caller, request, reply } = call;
    const after = placeAfter(String(request.headers['last-event-id'] ?? ''));
    if ((this.#open.get(caller.tenant) ?? 0) >= MAX_STREAMS_PER_TENANT) {
      const detail = `The tenant has ${MAX_STREAMS_PER_TENANT} streams of events open, which is the most.`;
      throw new Problem('too_many_streams', detail);
    }
    if (!reply.raw.destroyed) {
      this.#count(caller.tenant, 1);
      reply.raw.once('close', () => this.#count(caller.tenant, -1));
    }
    return (job) => this.#answer(call, job, after);
  }

  #answer({ backend, caller, reply }: Call, job: JobText, after: Place | null): Answer {
    // This is what stops a browser from connecting again.
    if (after?.position === END_POSITION && hasEnded(job.status)) return NO_CONTENT;
    const reader = reply.raw;
    const onEnd = (ended: JobText): void => this.#hold(caller.tenant, ended, reader);
    reader.socket?.setTimeout(STALLED_DOWNLOAD_MS);
    const first = hasEnded(job.status) ? { ...job, output: null } : job;
    return {
      type: `${EVENTS_TYPE}; charset=utf-8`,
      headers: { 'cache-control': 'no-store', 'x-accel-buffering': 'no' },
      body: politeStream(encode(backend.jobs.dialogues.events({ job: first, after, reader, onEnd }))),
    };
  }

  /** Counts a job's output against the tenant until its last reader has gone. One for whom there is no room is cut off. */
  #hold(tenant: string, job: JobText, reader: ServerResponse): void {
    const bytes = job.output?.length ?? 0;
    if (bytes < COUNTED_FROM_BYTES) return;
    if (!this.#held.has(job) && !this.#transfers.hasRoom(tenant, bytes)) reader.destroy();
    if (reader.destroyed) return;
    const held = this.#held.get(job) ?? { readers: 0, release: this.#transfers.take(tenant, bytes) };
    this.#held.set(job, held);
    held.readers++;
    reader.once('close', () => {
      if (--held.readers > 0) return;
      this.#held.delete(job);
      held.release();
    });
  }

  #count(tenant: string, change: 1 | -1): void {
    const open = (this.#open.get(tenant) ?? 0) + change;
    if (open === 0) this.#open.delete(tenant);
    else this.#open.set(tenant, open);
  }
}
