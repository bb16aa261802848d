// The ways in which the console comes by a new job.
import { ApiError, send } from '../api/client.ts';
import type { Job } from '../api/types.ts';
import { jobUrl, navigate } from '../routes.ts';

export const submitJob = (body: string): Promise<Job> => send('POST', 'jobs?wait=false', body);

/** Gives the job's URL. */
export const startJob = async (body: string): Promise<string> => jobUrl((await submitJob(body)).id);

/** The URL of the job that a `setup_failed` names. Any other error is thrown again. */
export function failedSetupUrl(error: unknown): string {
  if (error instanceof ApiError && error.jobId !== undefined) return jobUrl(error.jobId);
  throw error;
}

/** The state that a job of a kept interpreter started from is gone. */
export const canReplay = ({ interpreter }: Job): boolean => interpreter === undefined;

/** Runs a job again with the same seed, and opens the new one. */
export async function replay({ id }: Job, debug: Partial<Job['debug']> = {}): Promise<void> {
  const replayed = await send<Job>('POST', `jobs/${id}/replay?wait=false`, JSON.stringify({ debug }));
  navigate(jobUrl(replayed.id));
}
