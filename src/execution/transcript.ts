// Reads a transcript as events, a little at a time. A running job's only grows, and the ended job's begins with it, so a
// reader can go on in the one from where it was in the other, and on any node.
import type { StreamName, Streams } from '../../sandboxes/types.ts';
import { contentsOf } from '../../workers/contents.ts';
import { pieceEnd, type Transcript } from '../../workers/output.ts';
import { eventId, type JobEvent, type Place } from '../model/events.ts';
import { KIB } from '../model/size.ts';

/** One read does about a millisecond of work. An event counts as so many bytes more, and a turn that is passed as one. */
const READ_BYTES = 48 * KIB;
const EVENT_BYTES = 64;

const OTHER = { stdout: 'stderr', stderr: 'stdout' } as const;

/** Where a reader is. It is JSON. */
export interface Cursor extends Streams<number> {
  /** The reader has seen all up to here, which may be ahead of the rest. */
  seen: Place;
  calls: number;
  /** Whose turn it is, and where in that stream the turn began. */
  stream: StreamName;
  turnStart: number;
}

export interface Reading {
  events: JobEvent[];
  cursor: Cursor;
  /** It stopped before the end of what there is. */
  hasMore: boolean;
}

export function cursorAt(seen: Place): Cursor {
  return { seen, stdout: 0, stderr: 0, order: 0, calls: 0, stream: 'stdout', turnStart: 0 };
}

/** Null for the last turn, which has no length. */
function readTurn(order: Buffer, start: number): { length: number; next: number } | null {
  for (let at = start, length = 0; at < order.length; at++) {
    const byte = order[at] as number;
    length |= (byte & 0x7f) << (7 * (at - start));
    if (byte < 0x80) return { length, next: at + 1 };
  }
  return null;
}

export function readEvents(transcript: Transcript, from: Cursor): Reading {
  const cursor = { ...from };
  const { start } = from.seen;
  const events: JobEvent[] = [];
  for (let roomBytes = READ_BYTES; roomBytes > 0; roomBytes--) {
    const { stream } = cursor;
    const atBytes = cursor.stdout + cursor.stderr;
    const position = atBytes + cursor.calls;
    const toSkip = from.seen.position - position;
    const call = transcript.calls[cursor.calls];
    if (call !== undefined && call.atBytes <= atBytes) {
      cursor.calls++;
      if (toSkip > 0) continue;
      events.push({ id: eventId({ start, position: position + 1 }), type: 'call', json: call.json });
      roomBytes -= EVENT_BYTES + call.json.length;
      continue;
    }
    const [bytes, at] = [transcript[stream], cursor[stream]];
    const turn = readTurn(transcript.order, cursor.order);
    const turnEnd = Math.min(bytes.length, cursor.turnStart + (turn?.length ?? Infinity));
    if (at < turnEnd) {
      const callAt = at + (call?.atBytes ?? Infinity) - atBytes;
      const end = Math.min(turnEnd, callAt, toSkip > 0 ? at + toSkip : pieceEnd(bytes, at));
      cursor[stream] = end;
      if (toSkip > 0) continue;
      const id = eventId({ start, position: position + end - at });
      events.push({ id, type: stream, contents: contentsOf(bytes.subarray(at, end)) });
      roomBytes -= EVENT_BYTES + end - at;
      continue;
    }
    const other = OTHER[stream];
    if (turn === null && cursor[other] >= transcript[other].length) return { events, cursor, hasMore: false };
    cursor.order = turn?.next ?? cursor.order;
    cursor.stream = other;
    cursor.turnStart = cursor[other];
  }
  return { events, cursor, hasMore: true };
}

/** `bytes` must be the start of a buffer that nothing else uses. */
function append(bytes: Buffer, more: Uint8Array): Buffer {
  const length = bytes.length + more.length;
  let whole = Buffer.from(bytes.buffer);
  if (length > whole.length) {
    whole = Buffer.allocUnsafeSlow(Math.max(length, 2 * bytes.length));
    whole.set(bytes);
  }
  whole.set(more, bytes.length);
  return whole.subarray(0, length);
}

const NOTHING = Buffer.allocUnsafeSlow(0);

/** A running job's, for all of its readers. It has the streams only once someone follows the job. */
export class LiveTranscript implements Transcript {
  stdout: Buffer = NOTHING;
  stderr: Buffer = NOTHING;
  order: Buffer = NOTHING;
  readonly calls: Transcript['calls'] = [];

  add({ stdout, stderr, order }: Streams<Uint8Array>): void {
    this.stdout = append(this.stdout, stdout);
    this.stderr = append(this.stderr, stderr);
    this.order = append(this.order, order);
  }
}
