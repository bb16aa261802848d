import { isLive } from '../api/jobs.ts';
import type { Job } from '../api/types.ts';

const FIRST_POLL_MS = 30;
export const POLL_MS = 500;

/** For `useLoaded`. Most jobs end at once, so the first polls come soon and later ones less often. */
export function untilEnded(job: Job, round: number): number | null {
  return isLive(job) ? Math.min(FIRST_POLL_MS * 2 ** round, POLL_MS) : null;
}
