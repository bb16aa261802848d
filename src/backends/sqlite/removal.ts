// Removes jobs, from rows and packs alike: one by its id, all of a tenant's, or those that retention no longer covers.
import type { Database, Statement } from 'better-sqlite3';
import { sequenceOf } from '../../model/ids.ts';
import { KIB, MIB } from '../../model/size.ts';
import type { Ended, Pack, Packs } from './packs.ts';
import { prepareAll } from './statements.ts';

/** Removal goes in steps of at most this much, so that commits are never held up for long. */
const STEP_JOBS = 500;
const STEP_PACKS = 50;
const STEP_BYTES = 64 * MIB;
/** No less than what removing a job or a pack writes to the log. A step must fit on the disk. */
const LOG_BYTES_PER_REMOVAL = 256 * KIB;

const SQL = {
  removeJob: 'DELETE FROM jobs WHERE seq = ? RETURNING tenant, bytes, request_seq AS requestSeq',
  removeUnusedRequest: `DELETE FROM requests WHERE seq = ?
    AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.seq BETWEEN requests.seq AND requests.last_seq) RETURNING bytes`,
  removeReceipt: 'DELETE FROM receipts WHERE request_seq = ?',
  removeReportParts: 'DELETE FROM report_parts WHERE job_seq = ?',
  removeCalls: 'DELETE FROM calls WHERE job_seq = ?',
  oldestJobs: `SELECT seq, ended_ms AS endedMs FROM jobs INDEXED BY jobs_by_tenant
    WHERE tenant = @tenant AND (ended_ms IS NOT NULL OR @all) ORDER BY seq LIMIT ${STEP_JOBS}`,
  overdueTenants: `SELECT id, stored_bytes - retention_bytes AS excessBytes, @nowMs - retention_ms AS cutoffMs FROM tenants
    WHERE stored_bytes > retention_bytes OR stored_bytes > 0 AND (
      @nowMs - retention_ms >= (SELECT ended_ms FROM jobs INDEXED BY jobs_by_tenant
        WHERE tenant = tenants.id AND ended_ms IS NOT NULL ORDER BY seq LIMIT 1)
      OR @nowMs - retention_ms >= (SELECT ended_ms FROM packs WHERE tenant = tenants.id ORDER BY seq LIMIT 1))`,
};

interface Aged {
  seq: number;
  endedMs: number;
}

interface Writer {
  charge(tenant: string, bytes: number): void;
  saveAsRows(job: Ended): void;
  roomBytes(): number;
}

export class Removal {
  readonly #sql: Record<keyof typeof SQL, Statement>;
  readonly #packs: Packs;
  readonly #writer: Writer;

  constructor(db: Database, packs: Packs, writer: Writer) {
    this.#sql = prepareAll(db, SQL);
    this.#packs = packs;
    this.#writer = writer;
  }

  removeJob(id: string): void {
    const packed = this.#packs.find(id);
    if (packed !== null) this.#unpack(packed.pack);
    this.#remove(sequenceOf(id));
  }

  /** Removes some of a tenant's jobs. False if it had none. */
  emptyStep(tenant: string): boolean {
    return this.#removeDue(this.#oldest(tenant, 'all'), Infinity, Infinity) > 0;
  }

  /** True if more may be due. */
  expireStep(nowMs: number): boolean {
    const overdue = this.#sql.overdueTenants.all({ nowMs }) as { id: string; excessBytes: number; cutoffMs: number }[];
    let changes = 0;
    for (const { id, excessBytes, cutoffMs } of overdue) {
      changes += this.#removeDue(this.#oldest(id, 'ended'), excessBytes, cutoffMs);
      if (changes >= Math.min(STEP_JOBS, this.#affordable)) break;
    }
    return changes > 0;
  }

  get #affordable(): number {
    return Math.max(Math.floor(this.#writer.roomBytes() / LOG_BYTES_PER_REMOVAL), 1);
  }

  #unpack(pack: Pack): void {
    for (const record of this.#packs.recordsOf(pack)) this.#writer.saveAsRows({ record, endedMs: pack.endedMs });
    this.#removePack(pack);
  }

  /** A step's worth of a tenant's jobs and packs, with none missing between them. */
  #oldest(tenant: string, which: 'all' | 'ended'): (Aged | Pack)[] {
    const jobs = this.#sql.oldestJobs.all({ tenant, all: Number(which === 'all') }) as Aged[];
    const packs = this.#packs.oldest(tenant, STEP_PACKS);
    const lastSeq = Math.min(jobs[STEP_JOBS - 1]?.seq ?? Infinity, packs[STEP_PACKS - 1]?.seq ?? Infinity);
    const oldest = [...jobs, ...packs].filter(({ seq }) => seq <= lastSeq).sort((one, other) => one.seq - other.seq);
    return oldest.slice(0, this.#affordable);
  }

  /** Gives the number of changes. */
  #removeDue(oldest: (Aged | Pack)[], excessBytes: number, cutoffMs: number): number {
    let freedBytes = 0;
    for (const [index, old] of oldest.entries()) {
      const isTooOld = old.endedMs <= cutoffMs;
      if (freedBytes >= STEP_BYTES || !(isTooOld || freedBytes < excessBytes)) return index;
      if (!('lastSeq' in old)) {
        freedBytes += this.#remove(old.seq);
      } else if (isTooOld || freedBytes + old.bytes <= excessBytes) {
        freedBytes += this.#removePack(old);
      } else {
        // Only a part of it has to go. While jobs pour in, all of it will be due by the next step.
        if (index === 0) this.#unpack(old);
        return Math.max(index, 1);
      }
    }
    return oldest.length;
  }

  /** The bytes freed. */
  #removePack(pack: Pack): number {
    this.#packs.remove(pack);
    this.#writer.charge(pack.tenant, -pack.bytes);
    return pack.bytes;
  }

  /** The bytes freed. */
  #remove(seq: number): number {
    const job = this.#sql.removeJob.get(seq) as { tenant: string; bytes: number; requestSeq: number } | undefined;
    if (job === undefined) return 0;
    this.#sql.removeReportParts.run(seq);
    this.#sql.removeCalls.run(seq);
    const request = this.#sql.removeUnusedRequest.get(job.requestSeq) as { bytes: number } | undefined;
    if (request !== undefined) this.#sql.removeReceipt.run(job.requestSeq);
    const bytes = job.bytes + (request?.bytes ?? 0);
    this.#writer.charge(job.tenant, -bytes);
    return bytes;
  }
}
