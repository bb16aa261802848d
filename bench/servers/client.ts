// The little that the suites and the soak need of a client.
import { setTimeout as delay } from 'node:timers/promises';
import type { EventSourceMessage } from 'eventsource-parser';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import type { z } from 'zod';
import type * as responses from '../../src/http/schemas/responses.ts';

export type Job = z.infer<typeof responses.job>;
export type Dump = z.infer<typeof responses.dump>;
export type Load = z.infer<typeof responses.load>;

export class Api {
  readonly url: string;
  readonly headers: Record<string, string>;

  constructor(url: string, key?: string) {
    this.url = url;
    this.headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  }

  /** Any status. Text is sent as it is. */
  send(method: string, path: string, body?: object | string, signal?: AbortSignal): Promise<Response> {
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    return fetch(this.url + path, { method, headers: this.headers, body: text, signal });
  }

  /** The JSON of an answer that must be a success. */
  async json<Body>(method: string, path: string, body?: object | string): Promise<Body> {
    const response = await this.send(method, path, body);
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }

  /** Reads an answer to its end and keeps none of it. Gives its status. */
  async drain(method: string, path: string, body?: object | string): Promise<number> {
    const response = await this.send(method, path, body);
    await response.body?.pipeTo(new WritableStream());
    return response.status;
  }

  async *events(jobId: string): AsyncGenerator<EventSourceMessage> {
    const response = await this.send('GET', `/v1/jobs/${jobId}/events`);
    if (!response.ok || response.body === null) throw new Error(`A job's events gave ${response.status}.`);
    yield* response.body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
  }

  /** Answers the job's call and each that follows, and gives the job at its end. */
  async answerCalls(first: Job, answer: (args: unknown[]) => unknown): Promise<Job> {
    let job = first;
    while (job.call) {
      job = await this.json<Job>('POST', `/v1/jobs/${job.id}/calls/${job.call.id}`, { result: answer(job.call.args) });
    }
    return job;
  }

  /** Queues a job, and resolves when its script is under way or has ended. */
  async start(request: object): Promise<Job> {
    const { id } = await this.json<Job>('POST', '/v1/jobs?wait=false', request);
    for (;;) {
      const job = await this.json<Job>('GET', `/v1/jobs/${id}`);
      if (job.memory.totalMallocs > 0 || job.finishedAt !== null) return job;
      await delay(5);
    }
  }
}
