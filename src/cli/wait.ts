import { setTimeout as delay } from 'node:timers/promises';

const POLL_MS = 10;

/** Asks until the answer is true, or the time is up. Gives the last answer. */
export async function waitFor(condition: () => boolean, timeoutMs: number): Promise<boolean> {
  const untilMs = performance.now() + timeoutMs;
  while (!condition()) {
    if (performance.now() >= untilMs) return false;
    await delay(POLL_MS);
  }
  return true;
}
