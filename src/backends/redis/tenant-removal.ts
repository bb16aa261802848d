// Removes a tenant that has been closed. Any node can do it, and can go on where another stopped.
import { setTimeout as delay } from 'node:timers/promises';
import { Problem } from '../../model/problem.ts';
import type { Jobs } from '../../scheduling/jobs.ts';
import type { Connection } from './connection.ts';

const REMOVALS_AT_A_TIME = 200;
const LEASE_PAUSE_MS = 5;

export async function finishRemoval(connection: Connection, jobs: Jobs, id: string): Promise<void> {
  const args = { id, steps: REMOVALS_AT_A_TIME, silenceMs: connection.timings.silenceMs };
  for (;;) {
    const state = await connection.run('tenant-purge', args);
    if (state === 'done') return;
    if (state === 'more') continue;
    await jobs.cancelAll(id).catch((error: unknown) => {
      // Those who wait are let go when Redis fills up. If it is away, the next step says so.
      if (!(error instanceof Problem && error.code === 'store_unavailable')) throw error;
    });
    // A lease may be on its way back.
    await delay(LEASE_PAUSE_MS);
  }
}
