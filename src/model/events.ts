// A job's events, and their ids.
//
// An id is a place, and not a count of events: how output is cut into events depends on when it is read. Its last eight
// digits count the bytes and calls up to there. Those before them tell one start of the job from another.
import type { StreamName } from '../../sandboxes/types.ts';
import type { Contents } from '../../workers/contents.ts';
import type { JobText } from './job.ts';
import { Problem, quote } from './problem.ts';

const POSITION_DIGITS = 8;

export interface Place {
  /** From `startOf`, or 0 before any. */
  start: number;
  position: number;
}

/** After the first `job` event. */
export const FIRST_PLACE: Place = { start: 0, position: 1 };
/** That of `end`. It is above the largest output with the most calls. */
export const END_POSITION = 10 ** POSITION_DIGITS - 1;

export type JobEvent = { id: string } & (
  | { type: 'job' | 'end'; job: JobText }
  | { type: StreamName; contents: Contents }
  | { type: 'call'; json: string }
);

/** It grows with each start of a job. `attempts` alone would not: one that a shutdown cuts short is not counted. */
export const startOf = (attempts: number, queueMs: number): number => attempts + queueMs + 1;

export function eventId({ start, position }: Place): string {
  return start === 0 ? String(position) : start + String(position).padStart(POSITION_DIGITS, '0');
}

/** Null for the beginning. */
export function placeAfter(lastEventId: string): Place | null {
  if (!/^\d{0,22}$/.test(lastEventId)) {
    throw new Problem('invalid_request', `Last-Event-ID is ${quote(lastEventId)}, which is not the id of an event.`);
  }
  if (Number(lastEventId) === 0) return null;
  return {
    start: Number(lastEventId.slice(0, -POSITION_DIGITS)),
    position: Number(lastEventId.slice(-POSITION_DIGITS)),
  };
}
