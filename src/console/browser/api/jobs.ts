// The reads of a job that need more than `JSON.parse`.
import { request } from './client.ts';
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

/** For reading only: a replay runs the stored bytes. */
export function decodeSource(base64: string): string {
  const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export async function getJobRequest(id: string, signal: AbortSignal): Promise<JobRequest> {
  const text = await (await request('GET', `jobs/${id}/request`, undefined, signal)).text();
  const { source, sourceBase64, input: _, ...rest } = JSON.parse(text);
  return { ...rest, source: source ?? decodeSource(sourceBase64), inputJson: memberText(text, 'input') };
}
