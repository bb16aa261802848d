// The calls that jobs have put to their callers, and the answers.
import type { Database, Statement } from 'better-sqlite3';
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../../model/calls.ts';
import { sequenceOf } from '../../model/ids.ts';
import { prepareAll } from './statements.ts';

/** What a row takes beside its texts. */
const ROW_OVERHEAD_BYTES = 32;

const SQL = {
  add: 'INSERT OR IGNORE INTO calls VALUES (?, ?, ?, ?, NULL)',
  find: 'SELECT asked, answer FROM calls WHERE job_seq = ? AND id = ?',
  all: 'SELECT asked, answer FROM calls WHERE job_seq = ? ORDER BY id',
  // Null while there is no answer.
  judge: `SELECT answer = @text AS isSame, room_bytes AS roomBytes, ended_ms AS endedMs FROM jobs JOIN calls ON job_seq = seq
    WHERE seq = @seq AND jobs.id = @id AND calls.id = @callId AND tenant = coalesce(@tenant, tenant)`,
  answer: 'UPDATE calls SET answer = ? WHERE job_seq = ? AND id = ?',
  bytes: `SELECT total(${ROW_OVERHEAD_BYTES} + octet_length(asked) + coalesce(octet_length(answer), 0)) AS bytes
    FROM calls WHERE job_seq = ?`,
};

interface Judged {
  isSame: number | null;
  roomBytes: number;
  endedMs: number | null;
}

export class CallTable {
  readonly #sql: Record<keyof typeof SQL, Statement>;

  constructor(db: Database) {
    this.#sql = prepareAll(db, SQL);
  }

  add(id: string, { id: callId, asked, roomBytes }: NewCall): CallRecord {
    const seq = sequenceOf(id);
    const isNew = this.#sql.add.run(seq, callId, asked, roomBytes).changes > 0;
    return isNew ? { asked, answer: null } : (this.#sql.find.get(seq, callId) as CallRecord);
  }

  answer(id: string, { callId, text, tenant }: GivenAnswer): AnswerVerdict {
    const seq = sequenceOf(id);
    const call = this.#sql.judge.get({ seq, id, callId, text, tenant }) as Judged | undefined;
    if (call === undefined) return 'unknown';
    if (call.isSame !== null) return call.isSame ? 'same' : 'other';
    if (call.endedMs !== null) return 'late';
    if (Buffer.byteLength(text) > call.roomBytes) return 'too large';
    this.#sql.answer.run(text, seq, callId);
    return 'stored';
  }

  all(id: string): CallRecord[] {
    return this.#sql.all.all(sequenceOf(id)) as CallRecord[];
  }

  bytesOf(seq: number): number {
    return (this.#sql.bytes.get(seq) as { bytes: number }).bytes;
  }
}
