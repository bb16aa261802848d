// Small jobs that succeed by the hundred are stored dozens to a row, as the journal recorded them. A row for each would
// cost more to add, and to remove, than their scripts did. A pack is never changed: to lose one job it becomes rows.
import type { Database, Statement } from 'better-sqlite3';
import { IDS_PER_MS, sequenceOf } from '../../model/ids.ts';
import type { JobFilter } from '../../model/job.ts';
import { KIB } from '../../model/size.ts';
import { type JobRecord, recordsIn } from './records.ts';

/** Jobs with any other status have rows, so that a list of those never searches the packs. */
const PACKED_STATUS = 'ok';
const MIN_PACK_JOBS = 8;
/** Reading one job reads its whole pack. */
const MAX_PACK_BYTES = 60 * KIB;
/** The jobs of a pack were made, and ended, within this long. Searches rely on it, so it must never be lowered. */
const SPAN_MS = 1000;
const SPAN = SPAN_MS * IDS_PER_MS;

/** Jobs of one tenant. */
export interface Pack {
  /** The lowest and the highest of their sequence numbers. */
  seq: number;
  lastSeq: number;
  tenant: string;
  /** When the last of them ended. */
  endedMs: number;
  bytes: number;
}

/** A job from the journal. */
export interface Ended {
  record: JobRecord;
  endedMs: number;
}

export interface Draft extends Pack {
  jobs: Ended[];
}

function fits(draft: Draft, { record, endedMs }: Ended): boolean {
  const span = Math.max(draft.lastSeq, record.seq) - Math.min(draft.seq, record.seq);
  const firstEndedMs = draft.jobs[0]?.endedMs ?? endedMs;
  return (
    draft.bytes + record.bytes.length <= MAX_PACK_BYTES && span <= SPAN && Math.abs(endedMs - firstEndedMs) <= SPAN_MS
  );
}

/** Sorts jobs into packs, and those that are left to have rows. */
export function draftPacks(jobs: Ended[]): { drafts: Draft[]; loose: Ended[] } {
  const all: Draft[] = [];
  const open = new Map<string, Draft>();
  const loose = jobs.filter(({ record }) => record.status !== PACKED_STATUS);
  for (const job of jobs) {
    const { seq, tenant, status, bytes } = job.record;
    if (status !== PACKED_STATUS) continue;
    let draft = open.get(tenant);
    if (draft === undefined || !fits(draft, job)) {
      draft = { seq, lastSeq: seq, tenant, endedMs: job.endedMs, bytes: 0, jobs: [] };
      open.set(tenant, draft);
      all.push(draft);
    }
    draft.jobs.push(job);
    draft.seq = Math.min(draft.seq, seq);
    draft.lastSeq = Math.max(draft.lastSeq, seq);
    draft.endedMs = Math.max(draft.endedMs, job.endedMs);
    draft.bytes += bytes.length;
  }
  const isWorthIt = (draft: Draft): boolean => draft.jobs.length >= MIN_PACK_JOBS;
  return { drafts: all.filter(isWorthIt), loose: loose.concat(all.flatMap((one) => (isWorthIt(one) ? [] : one.jobs))) };
}

/** Memory that is new for each pack costs more than all the rest of storing it. */
const scratch = Buffer.allocUnsafeSlow(MAX_PACK_BYTES);

const PACKS = 'SELECT seq, last_seq AS lastSeq, tenant, ended_ms AS endedMs, length(records) AS bytes FROM packs';

/** The table. Whoever changes it charges the tenant. */
export class Packs {
  readonly #add: Statement<[number, number, string, number, Buffer]>;
  readonly #remove: Statement<[number]>;
  readonly #records: Statement<[number], { records: Buffer }>;
  readonly #around: Statement<[{ seq: number }], Pack>;
  readonly #oldest: Statement<[string, number], Pack>;
  readonly #newest: Statement<[{ before: number }], Pack>;
  readonly #newestOf: Statement<[{ before: number; tenant: string }], Pack>;

  constructor(db: Database) {
    this.#add = db.prepare('INSERT OR ROLLBACK INTO packs VALUES (?, ?, ?, ?, ?)');
    this.#remove = db.prepare('DELETE FROM packs WHERE seq = ?');
    this.#records = db.prepare('SELECT records FROM packs WHERE seq = ?');
    this.#around = db.prepare(`${PACKS} WHERE seq BETWEEN @seq - ${SPAN} AND @seq AND last_seq >= @seq`);
    this.#oldest = db.prepare(`${PACKS} WHERE tenant = ? ORDER BY seq LIMIT ?`);
    this.#newest = db.prepare(`${PACKS} WHERE seq < @before ORDER BY seq DESC`);
    this.#newestOf = db.prepare(`${PACKS} WHERE seq < @before AND tenant = @tenant ORDER BY seq DESC`);
  }

  add({ seq, lastSeq, tenant, endedMs, jobs }: Draft): void {
    let end = 0;
    for (const { record } of jobs) end += record.bytes.copy(scratch, end);
    this.#add.run(seq, lastSeq, tenant, endedMs, scratch.subarray(0, end));
  }

  remove({ seq }: Pack): void {
    this.#remove.run(seq);
  }

  recordsOf({ seq }: Pack): JobRecord[] {
    return recordsIn(this.#records.get(seq)?.records ?? Buffer.alloc(0));
  }

  find(id: string): { pack: Pack; record: JobRecord } | null {
    for (const pack of this.#around.all({ seq: sequenceOf(id) })) {
      const record = this.recordsOf(pack).find((one) => one.id === id);
      if (record !== undefined) return { pack, record };
    }
    return null;
  }

  oldest(tenant: string, count: number): Pack[] {
    return this.#oldest.all(tenant, count);
  }

  /** The newest `count` of the jobs with a sequence number below `before`, newest first. */
  newestJobs({ tenant, status }: Pick<JobFilter, 'tenant' | 'status'>, before: number, count: number): JobRecord[] {
    if (status !== null && status !== PACKED_STATUS) return [];
    let newest: JobRecord[] = [];
    for (const pack of tenant === null
      ? this.#newest.iterate({ before })
      : this.#newestOf.iterate({ before, tenant })) {
      // Packs overlap, so one that begins earlier can still hold a later job.
      const toBeat = newest[count - 1]?.seq ?? -1;
      if (pack.seq + SPAN < toBeat) break;
      if (pack.lastSeq < toBeat) continue;
      const found = this.recordsOf(pack).filter(({ seq }) => seq < before);
      newest = [...newest, ...found].sort((one, other) => other.seq - one.seq).slice(0, count);
    }
    return newest;
  }
}
