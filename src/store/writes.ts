// Every change. They run on the store's thread, inside `stage` or `commit`, and none can fail for what is in the database.
import type { Database, Statement } from 'better-sqlite3';
import { sequenceOf } from '../jobs/ids.ts';
import { hasEnded } from '../jobs/record.ts';
import { KIB, MIB } from '../size.ts';
import type { KeyRecord, Tenant } from '../tenants/types.ts';
import { draftPacks, type Ended, type Pack, Packs } from './packs.ts';
import { rowsOf } from './records.ts';
import type { JobRow, RequestRow } from './rows.ts';

/** What a row takes beside its texts, in keys, index entries and slack. */
const ROW_OVERHEAD_BYTES = 128;
/** Removal goes in steps of at most this much, so that commits are never held up for long. */
const STEP_JOBS = 500;
const STEP_PACKS = 50;
const STEP_BYTES = 64 * MIB;
const PROBE_BYTES = 256 * KIB;

const SQL = {
  begin: 'BEGIN IMMEDIATE',
  commit: 'COMMIT',
  rollBack: 'ROLLBACK',
  saveTenant: `INSERT INTO tenants (id, tenant_json, retention_ms, retention_bytes) VALUES (?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET tenant_json = excluded.tenant_json, retention_ms = excluded.retention_ms,
      retention_bytes = excluded.retention_bytes`,
  removeTenant: 'DELETE FROM tenants WHERE id = ?',
  charge: 'UPDATE tenants SET stored_bytes = stored_bytes + ? WHERE id = ?',
  saveKey: 'INSERT OR REPLACE INTO keys VALUES (?, ?, ?, ?)',
  removeKey: 'DELETE FROM keys WHERE id = ?',
  addRequest: 'INSERT OR IGNORE INTO requests VALUES (?, ?, ?, ?, ?)',
  removeUnusedRequest: `DELETE FROM requests WHERE seq = ?
    AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.seq BETWEEN requests.seq AND requests.last_seq) RETURNING bytes`,
  jobBytes: 'SELECT bytes FROM jobs WHERE seq = ?',
  // A statement that can be undone by itself first copies each page that it touches.
  addJob: 'INSERT OR ROLLBACK INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
  replaceJob: 'INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
  removeJob: 'DELETE FROM jobs WHERE seq = ? RETURNING tenant, bytes, request_seq AS requestSeq',
  saveReportPart: 'INSERT OR REPLACE INTO report_parts VALUES (?, ?, ?)',
  removeReportParts: 'DELETE FROM report_parts WHERE job_seq = ?',
  removeStrayParts: `DELETE FROM report_parts
    WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE seq = job_seq AND parted_bytes > 0)`,
  oldestJobs: `SELECT seq, ended_ms AS endedMs FROM jobs INDEXED BY jobs_by_tenant
    WHERE tenant = @tenant AND (ended_ms IS NOT NULL OR @all) ORDER BY seq LIMIT ${STEP_JOBS}`,
  overdueTenants: `SELECT id, stored_bytes - retention_bytes AS excessBytes, @nowMs - retention_ms AS cutoffMs FROM tenants
    WHERE stored_bytes > retention_bytes OR stored_bytes > 0 AND (
      @nowMs - retention_ms >= (SELECT ended_ms FROM jobs INDEXED BY jobs_by_tenant
        WHERE tenant = tenants.id AND ended_ms IS NOT NULL ORDER BY seq LIMIT 1)
      OR @nowMs - retention_ms >= (SELECT ended_ms FROM packs WHERE tenant = tenants.id ORDER BY seq LIMIT 1))`,
  fillProbe: `INSERT INTO probe VALUES (randomblob(${PROBE_BYTES}))`,
  clearProbe: 'DELETE FROM probe',
};

interface Aged {
  seq: number;
  endedMs: number;
}

export class Writes {
  readonly #db: Database;
  readonly #sql: Record<keyof typeof SQL, Statement>;
  readonly #packs: Packs;
  /** How each tenant's stored bytes have changed in the change that is being staged. */
  readonly #charges = new Map<string, number>();

  constructor(db: Database) {
    const statements = Object.entries(SQL).map(([name, sql]) => [name, db.prepare(sql)]);
    this.#sql = Object.fromEntries(statements);
    this.#db = db;
    this.#packs = new Packs(db);
  }

  /** Makes a change that reads can see, and leaves it for the next `commit`. A failure undoes all that is staged. */
  stage<Value>(change: () => Value): Value {
    return this.#orUndo(() => {
      if (!this.#db.inTransaction) this.#sql.begin.run();
      const value = change();
      for (const [tenant, bytes] of this.#charges) this.#sql.charge.run(bytes, tenant);
      this.#charges.clear();
      return value;
    });
  }

  /** All or nothing, with whatever was staged. */
  commit<Value>(change: () => Value): Value {
    const value = this.stage(change);
    this.#orUndo(() => this.#sql.commit.run());
    return value;
  }

  undo(): void {
    this.#charges.clear();
    if (this.#db.inTransaction) this.#sql.rollBack.run();
  }

  saveTenant(tenant: Tenant): void {
    this.#sql.saveTenant.run(tenant.id, JSON.stringify(tenant), tenant.retentionMs, tenant.retentionBytes);
  }

  /** Removes some of a tenant's jobs, or with none left the tenant. True once it is gone. */
  removeTenantStep(tenant: string): boolean {
    const oldest = this.#oldest(tenant, 'all');
    this.#removeDue(oldest, Infinity, Infinity);
    if (oldest.length === 0) this.#sql.removeTenant.run(tenant);
    return oldest.length === 0;
  }

  saveKey({ id, tenant, hash, createdAt }: KeyRecord): void {
    this.#sql.saveKey.run(id, tenant, hash, createdAt);
  }

  removeKeys(ids: string[]): void {
    for (const id of ids) this.#sql.removeKey.run(id);
  }

  /** Adds or replaces jobs of one submission. `request` may be null once it is known to be stored. */
  saveJobs(request: RequestRow | null, jobs: JobRow[], nowMs = Date.now()): void {
    const requestBytes = request === null ? 0 : this.#addRequest(request);
    // Jobs are stored with their request, so those of a new one have no row yet.
    const areNew = requestBytes > 0;
    for (const [index, job] of jobs.entries()) {
      const { id, tenant, language, status, requestSeq, detailsJson, variationJson, reports, partedBytes = 0 } = job;
      const seq = sequenceOf(id);
      const outputJson = job.outputJson ?? '';
      const textBytes = weigh(detailsJson) + Buffer.byteLength(variationJson) + Buffer.byteLength(outputJson);
      const bytes = textBytes + (reports?.length ?? partedBytes);
      const old = areNew ? undefined : (this.#sql.jobBytes.get(seq) as { bytes: number } | undefined);
      const endedMs = hasEnded(status) ? nowMs : null;
      const small = [seq, id, tenant, language, status, requestSeq, endedMs, bytes, partedBytes] as const;
      const save = old === undefined ? this.#sql.addJob : this.#sql.replaceJob;
      save.run(...small, detailsJson, variationJson, outputJson, reports);
      this.#charge(tenant, bytes - (old?.bytes ?? 0) + (index === 0 ? requestBytes : 0));
    }
  }

  /** Adds jobs from the journal. */
  saveEnded(jobs: Ended[]): void {
    const { drafts, loose } = draftPacks(jobs);
    for (const draft of drafts) {
      this.#packs.add(draft);
      this.#charge(draft.tenant, draft.bytes);
    }
    for (const job of loose) this.#saveAsRows(job);
  }

  saveReportPart(id: string, start: number, part: Uint8Array): void {
    this.#sql.saveReportPart.run(sequenceOf(id), start, part);
  }

  /** Those left by a crash or a failed write. Call it only while no reports are being saved. */
  removeStrayParts(): void {
    this.#sql.removeStrayParts.run();
  }

  removeJob(id: string): void {
    const packed = this.#packs.find(id);
    if (packed !== null) this.#unpack(packed.pack);
    this.#remove(sequenceOf(id));
  }

  /** Removes ended jobs that are too old, and the oldest of a tenant that holds too much. True if more may be due. */
  expireStep(nowMs: number): boolean {
    const overdue = this.#sql.overdueTenants.all({ nowMs }) as { id: string; excessBytes: number; cutoffMs: number }[];
    let changes = 0;
    for (const { id, excessBytes, cutoffMs } of overdue) {
      changes += this.#removeDue(this.#oldest(id, 'ended'), excessBytes, cutoffMs);
      if (changes >= STEP_JOBS) break;
    }
    return changes > 0;
  }

  probe(): void {
    this.#sql.clearProbe.run();
    this.#sql.fillProbe.run();
  }

  #orUndo<Value>(step: () => Value): Value {
    try {
      return step();
    } catch (error) {
      this.undo();
      throw error;
    }
  }

  /** Its size, or 0 if it was there already. */
  #addRequest({ seq, lastSeq, restJson, source }: RequestRow): number {
    const bytes = weigh(restJson) + Buffer.byteLength(source);
    return this.#sql.addRequest.run(seq, lastSeq, bytes, restJson, source).changes * bytes;
  }

  #saveAsRows({ record, endedMs }: Ended): void {
    const { request, job } = rowsOf(record);
    this.saveJobs(request, [job], endedMs);
  }

  #unpack(pack: Pack): void {
    for (const record of this.#packs.recordsOf(pack)) this.#saveAsRows({ record, endedMs: pack.endedMs });
    this.#removePack(pack);
  }

  /** A step's worth of a tenant's jobs and packs, with none missing between them. */
  #oldest(tenant: string, which: 'all' | 'ended'): (Aged | Pack)[] {
    const jobs = this.#sql.oldestJobs.all({ tenant, all: Number(which === 'all') }) as Aged[];
    const packs = this.#packs.oldest(tenant, STEP_PACKS);
    const lastSeq = Math.min(jobs[STEP_JOBS - 1]?.seq ?? Infinity, packs[STEP_PACKS - 1]?.seq ?? Infinity);
    return [...jobs, ...packs].filter(({ seq }) => seq <= lastSeq).sort((one, other) => one.seq - other.seq);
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
    this.#charge(pack.tenant, -pack.bytes);
    return pack.bytes;
  }

  /** The bytes freed. */
  #remove(seq: number): number {
    const job = this.#sql.removeJob.get(seq) as { tenant: string; bytes: number; requestSeq: number } | undefined;
    if (job === undefined) return 0;
    this.#sql.removeReportParts.run(seq);
    const request = this.#sql.removeUnusedRequest.get(job.requestSeq) as { bytes: number } | undefined;
    const bytes = job.bytes + (request?.bytes ?? 0);
    this.#charge(job.tenant, -bytes);
    return bytes;
  }

  #charge(tenant: string, bytes: number): void {
    this.#charges.set(tenant, (this.#charges.get(tenant) ?? 0) + bytes);
  }
}

function weigh(rowText: string): number {
  return ROW_OVERHEAD_BYTES + Buffer.byteLength(rowText);
}
