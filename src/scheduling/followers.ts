// Those who follow a job while it runs, and what they ask of it. Nothing is queued for them: each is only woken, and asks
// for what it lacks when it is ready for more. So a slow one holds nothing and holds nobody up.
import { describeJob, queueMsOf } from '../execution/record.ts';
import type { Run } from '../execution/run.ts';
import { type Cursor, cursorAt, type Reading, readEvents } from '../execution/transcript.ts';
import { startOf } from '../model/events.ts';
import { type JobText, NO_OUTPUT_JSON } from '../model/job.ts';

export type Inquiry = { about: 'events'; cursor: Cursor } | { about: 'call'; afterId: number };

export interface Findings {
  /** With `job`, the cursor was not in this start of it, and the events are from its beginning. */
  events: Reading & { job?: JobText };
  /** It waits at that call. */
  call: JobText;
}

export type Finding = Findings[keyof Findings];

/** Null if there is nothing new. */
export function inquire(run: Run, inquiry: Inquiry): Finding | null {
  const { facts, dialogue } = run;
  if (dialogue.isOver) return null;
  if (inquiry.about === 'call') {
    return (dialogue.openCall?.id ?? 0) > inquiry.afterId ? describeJob(facts, run.standing()) : null;
  }
  const start = startOf(facts.attempts, queueMsOf(facts));
  if (start !== inquiry.cursor.seen.start) {
    const job = describeJob(facts, { ...run.standing(), output: NO_OUTPUT_JSON });
    return { ...readEvents(dialogue.follow(), cursorAt({ start, position: 0 })), job };
  }
  const reading = readEvents(dialogue.follow(), inquiry.cursor);
  return reading.events.length > 0 || reading.hasMore ? reading : null;
}

export class Followers {
  readonly #byJob = new Map<string, Set<() => void>>();

  /** `wake` is called whenever the job may have news, until the function that this gives is called. */
  add(id: string, wake: () => void): () => void {
    const all = this.#byJob.get(id) ?? new Set();
    this.#byJob.set(id, all.add(wake));
    return () => {
      if (all.delete(wake) && all.size === 0) this.#byJob.delete(id);
    };
  }

  wake(id: string): void {
    for (const wake of this.#byJob.get(id) ?? []) wake();
  }
}
