// The reads of a job that need more than `JSON.parse`.
import { request } from './client.ts';
import { textOf } from './contents.ts';
import { memberText } from './json-text.ts';
import type { Job, JobRequest } from './types.ts';

export interface ExactJob extends Job {
  resultJson: string;
}

export const isLive = ({ status }: Job): boolean => status === 'queued' || status === 'running';

export async function getJob(id: string, signal: AbortSignal): Promise<ExactJob> {
  const text = await (await request('GET', `jobs/${id}`, undefined, signal)).text();
  return { ...JSON.parse(text), resultJson: memberText(text, 'result') ?? 'null' };
}

export async function getJobRequest(id: string, signal: AbortSignal): Promise<JobRequest> {
  const text = await (await request('GET', `jobs/${id}/request`, undefined, signal)).text();
  const { source, sourceBase64, input: _, ...rest } = JSON.parse(text);
  const { main, name = main, files } = rest;
  const script = source ?? textOf(main === undefined ? { base64: sourceBase64 } : files[main]);
  return { ...rest, name, source: script, inputJson: memberText(text, 'input') };
}
