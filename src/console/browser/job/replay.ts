import { send } from '../api/client.ts';
import type { Job } from '../api/types.ts';
import { jobUrl, navigate } from '../routes.ts';

/** Runs a job again with the same seed, and opens the new one. */
export async function replay({ id }: Job, debug: Partial<Job['debug']> = {}): Promise<void> {
  const replayed = await send<Job>('POST', `jobs/${id}/replay?wait=false`, JSON.stringify({ debug }));
  navigate(jobUrl(replayed.id));
}
