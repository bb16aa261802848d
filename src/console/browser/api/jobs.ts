// The reads of a job that need more than `JSON.parse`.
import { ApiError, isRefusal, request } from './client.ts';
import { textOf } from './contents.ts';
import { memberText } from './json-text.ts';
import type { Job, JobRequest } from './types.ts';

export interface ExactCall {
  id: number;
  name: string;
  argsJson: string;
}

export interface ExactJob extends Job {
  resultJson: string;
  /** The call that it is waiting on. */
  exactCall?: ExactCall;
}

export const isLive = ({ status }: Pick<Job, 'status'>): boolean => status === 'queued' || status === 'running';

export const ranOutOfTime = ({ status }: Pick<Job, 'status'>): boolean =>
  status === 'time_limit' || status === 'step_limit';

/** For a job of a kept interpreter: it has ended, and left the interpreter as it found it. */
export function wasUndone(job: Job): boolean {
  return !isLive(job) && (job.exitCode !== null || !['ok', 'error', 'syntax_error'].includes(job.status));
}

/** For a change to a job that may end first, which the page is then about to show. */
export function unlessEnded(error: unknown): void {
  if (!(error instanceof ApiError && error.code === 'job_ended')) throw error;
}

export async function getJob(id: string, signal: AbortSignal): Promise<ExactJob> {
  const text = await (await request('GET', `jobs/${id}`, undefined, signal)).text();
  const job: Job = JSON.parse(text);
  const exactCall = job.call
    ? { ...job.call, argsJson: memberText(memberText(text, 'call') ?? '', 'args') ?? '[]' }
    : undefined;
  return { ...job, resultJson: memberText(text, 'result') ?? 'null', exactCall };
}

/** `path` answers with a request: that of a job, or of a stored script. */
export async function getRequest(path: string, signal: AbortSignal): Promise<JobRequest> {
  const text = await (await request('GET', path, undefined, signal)).text();
  const { source, sourceBase64, input: _, ...rest } = JSON.parse(text);
  const { main, name = main, files } = rest;
  const contents = source ?? (sourceBase64 === undefined ? files?.[main] : { base64: sourceBase64 });
  const script = contents === undefined ? null : (source ?? textOf(contents));
  return {
    args: [],
    modules: {},
    limits: {},
    debug: {},
    ...rest,
    name,
    source: script,
    inputJson: memberText(text, 'input'),
  };
}

export const nullIfGone = (error: unknown): null | Promise<never> =>
  isRefusal(error, 404) ? null : Promise.reject(error);

export interface JobRequests {
  own: JobRequest;
  /** That of the stored script that the job ran, or of its interpreter's setup, if that is still kept. */
  stored: JobRequest | null;
}

export async function getJobRequests(
  { id, script, interpreter, setupJob }: Job,
  signal: AbortSignal,
): Promise<JobRequests> {
  const own = await getRequest(`jobs/${id}/request`, signal);
  const storedAt = (path: string): Promise<JobRequest | null> => getRequest(path, signal).catch(nullIfGone);
  if (setupJob !== undefined) return { own, stored: await storedAt(`jobs/${setupJob}/request`) };
  const isCall = script !== undefined && interpreter === undefined && own.setup === undefined;
  return { own, stored: isCall ? await storedAt(`jobs/${id}/script`) : null };
}

/** The most jobs that are read to find one that ran earlier in an interpreter. */
const MAX_EARLIER_JOBS = 200;

/** From a job of a kept interpreter back through those that ran before it, as far as they are kept. */
export async function* jobsBackFrom(
  lastId: string | null | undefined,
  signal: AbortSignal,
  known: ExactJob[] = [],
): AsyncGenerator<ExactJob> {
  for (let id = lastId, read = 0; id && read < MAX_EARLIER_JOBS; read++) {
    const job: ExactJob | null =
      known.find((one) => one.id === id && !isLive(one)) ?? (await getJob(id, signal).catch(nullIfGone));
    if (job === null) return;
    yield job;
    id = job.previousJob;
  }
}

/** From a job back, the first whose effects stayed in the interpreter, or else its setup. Null if that is not kept. */
export async function lastingJob(lastId: string | null | undefined, signal: AbortSignal): Promise<Job | null> {
  for await (const job of jobsBackFrom(lastId, signal)) {
    if (!wasUndone(job)) return job;
    if (job.previousJob === undefined) return lastingJob(job.setupJob, signal);
  }
  return null;
}

/** The job that left an interpreter as this one found it. */
export const jobBefore = ({ previousJob, setupJob }: Job, signal: AbortSignal): Promise<Job | null> =>
  lastingJob(previousJob ?? setupJob, signal);

/** The job of an interpreter whose source has a name such as `main.lua#3`. A stopped job leaves its name to the next. */
export async function findEarlierJob(
  lastId: string | null | undefined,
  file: string,
  signal: AbortSignal,
): Promise<Job | null> {
  for await (const job of jobsBackFrom(lastId, signal)) if (job.sourceFile === file && !wasUndone(job)) return job;
  return null;
}
