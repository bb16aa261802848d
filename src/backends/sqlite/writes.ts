// Every change. They run on the store's thread, inside `stage` or `commit`, and none can fail for what is in the database.
import type { Database, Statement } from 'better-sqlite3';
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../../model/calls.ts';
import { receiptJson } from '../../model/idempotency.ts';
import { sequenceOf } from '../../model/ids.ts';
import { hasEnded } from '../../model/job.ts';
import { placeOf } from '../../model/output.ts';
import type { DraftVersion, ScriptTally, ScriptVersion } from '../../model/script.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';
import type { KeyRecord, Tenant } from '../../model/tenant.ts';
import { CallTable } from './call-table.ts';
import { draftPacks, type Ended, Packs } from './packs.ts';
import { rowsOf } from './records.ts';
import { Removal } from './removal.ts';
import type { JobRow, RequestRow } from './rows.ts';
import { type Addition, ScriptTables } from './script-tables.ts';
import { prepareAll } from './statements.ts';

/** What a row takes beside its texts, in keys, index entries and slack. */
const ROW_OVERHEAD_BYTES = 128;

const SQL = {
  begin: 'BEGIN IMMEDIATE',
  commit: 'COMMIT',
  rollBack: 'ROLLBACK',
  saveTenant: `INSERT INTO tenants (id, tenant_json, retention_ms, retention_bytes) VALUES (?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET tenant_json = excluded.tenant_json, retention_ms = excluded.retention_ms,
      retention_bytes = excluded.retention_bytes`,
  removeTenant: 'DELETE FROM tenants WHERE id = ?',
  removeKeysOf: 'DELETE FROM keys WHERE tenant = ?',
  beginRemoval: 'INSERT OR IGNORE INTO removals VALUES (?)',
  endRemoval: 'DELETE FROM removals WHERE tenant = ?',
  charge: 'UPDATE tenants SET stored_bytes = stored_bytes + ? WHERE id = ?',
  saveKey: 'INSERT OR REPLACE INTO keys VALUES (?, ?, ?, ?)',
  removeKey: 'DELETE FROM keys WHERE id = ?',
  addRequest: 'INSERT OR IGNORE INTO requests VALUES (?, ?, ?, ?, ?)',
  addReceipt: 'INSERT OR REPLACE INTO receipts VALUES (?, ?, ?, ?)',
  jobBytes: 'SELECT bytes FROM jobs WHERE seq = ?',
  // A statement that can be undone by itself first copies each page that it touches.
  addJob: 'INSERT OR ROLLBACK INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
  replaceJob: 'INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
  saveReportPart: 'INSERT OR REPLACE INTO report_parts VALUES (?, ?, ?)',
  removeStrayParts: `DELETE FROM report_parts
    WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE seq = job_seq AND parted_bytes > 0)`,
  fillProbe: 'INSERT INTO probe VALUES (randomblob(?))',
  clearProbe: 'DELETE FROM probe',
};

export class Writes {
  readonly #db: Database;
  readonly #sql: Record<keyof typeof SQL, Statement>;
  readonly #packs: Packs;
  readonly #scripts: ScriptTables;
  readonly #calls: CallTable;
  readonly #removal: Removal;
  /** How each tenant's stored bytes have changed in the change that is being staged. */
  readonly #charges = new Map<string, number>();

  /** `roomBytes` tells what the disk has left. */
  constructor(db: Database, roomBytes = (): number => Infinity) {
    this.#sql = prepareAll(db, SQL);
    this.#db = db;
    this.#packs = new Packs(db);
    this.#scripts = new ScriptTables(db);
    this.#calls = new CallTable(db);
    this.#removal = new Removal(db, this.#packs, {
      charge: (tenant, bytes) => this.#charge(tenant, bytes),
      saveAsRows: (job) => this.#saveAsRows(job),
      roomBytes,
    });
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

  /** With its keys. Its jobs and scripts are left to `removeTenantStep`. */
  removeTenant(tenant: string): void {
    this.#sql.removeTenant.run(tenant);
    this.#sql.removeKeysOf.run(tenant);
    this.#sql.beginRemoval.run(tenant);
  }

  /** Removes some jobs or scripts of a tenant that is gone. True once none is left. */
  removeTenantStep(tenant: string): boolean {
    if (this.#removal.emptyStep(tenant) || this.#scripts.emptyStep(tenant)) return false;
    this.#sql.endRemoval.run(tenant);
    return true;
  }

  saveKey({ id, tenant, hash, createdAt }: KeyRecord): void {
    this.#sql.saveKey.run(id, tenant, hash, createdAt);
  }

  removeKey(id: string): void {
    this.#sql.removeKey.run(id);
  }

  addScriptVersion(tenant: string, draft: DraftVersion, request: EncodedRequest, room: ScriptTally): Addition {
    return this.#scripts.add(tenant, draft, request, room);
  }

  removeScript(tenant: string, name: string, nowSeq: number): boolean {
    return this.#scripts.remove(tenant, name, nowSeq);
  }

  holdScriptVersion(tenant: string, key: string, nowSeq: number): ScriptVersion | null {
    return this.#scripts.hold(tenant, key, nowSeq);
  }

  releaseScriptsStep(tenant: string, oldestSeq: number): boolean {
    return this.#scripts.releaseStep(tenant, oldestSeq);
  }

  /** Adds or replaces jobs of one submission. `request` may be null once it is known to be stored. */
  saveJobs(request: RequestRow | null, jobs: JobRow[], nowMs = Date.now()): void {
    const requestBytes = request === null ? 0 : this.#addRequest(request, (jobs[0] as JobRow).tenant);
    // Jobs are stored with their request, so those of a new one have no row yet.
    const areNew = requestBytes > 0;
    for (const [index, job] of jobs.entries()) {
      const { id, tenant, language, status, requestSeq, detailsJson, variationJson, reports, partedBytes = 0 } = job;
      const seq = sequenceOf(id);
      const output = job.output ?? '';
      const textBytes = weigh(detailsJson) + Buffer.byteLength(variationJson) + Buffer.byteLength(output);
      const callBytes = !areNew && hasEnded(status) ? this.#calls.bytesOf(seq) : 0;
      const bytes = textBytes + callBytes + (reports?.length ?? partedBytes) + (placeOf(job)?.[1] ?? 0);
      const old = areNew ? undefined : (this.#sql.jobBytes.get(seq) as { bytes: number } | undefined);
      const endedMs = hasEnded(status) ? nowMs : null;
      const small = [seq, id, tenant, language, status, requestSeq, endedMs, bytes, partedBytes] as const;
      const save = old === undefined ? this.#sql.addJob : this.#sql.replaceJob;
      save.run(...small, detailsJson, variationJson, output, reports);
      this.#charge(tenant, bytes - (old?.bytes ?? 0) + (index === 0 ? requestBytes : 0));
    }
  }

  addCall(id: string, call: NewCall): CallRecord {
    return this.#calls.add(id, call);
  }

  addAnswer(id: string, answer: GivenAnswer): AnswerVerdict {
    return this.#calls.answer(id, answer);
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
    this.#removal.removeJob(id);
  }

  /** Removes ended jobs that are too old, and the oldest of a tenant that holds too much. True if more may be due. */
  expireStep(nowMs: number): boolean {
    return this.#removal.expireStep(nowMs);
  }

  probe(bytes: number): void {
    this.#sql.clearProbe.run();
    this.#sql.fillProbe.run(bytes);
  }

  #orUndo<Value>(step: () => Value): Value {
    try {
      return step();
    } catch (error) {
      this.undo();
      throw error;
    }
  }

  /** Its size with its receipt's, or 0 if it was there already. */
  #addRequest({ seq, lastSeq, restJson, source, receipt }: RequestRow, tenant: string): number {
    let bytes = weigh(restJson) + Buffer.byteLength(source);
    if (receipt !== undefined) {
      const json = receiptJson(receipt);
      this.#sql.addReceipt.run(seq, tenant, receipt.keyHash, json);
      bytes += weigh(receipt.keyHash + json);
    }
    return this.#sql.addRequest.run(seq, lastSeq, bytes, restJson, source).changes * bytes;
  }

  #saveAsRows({ record, endedMs }: Ended): void {
    const { request, job } = rowsOf(record);
    this.saveJobs(request, [job], endedMs);
  }

  #charge(tenant: string, bytes: number): void {
    this.#charges.set(tenant, (this.#charges.get(tenant) ?? 0) + bytes);
  }
}

function weigh(rowText: string): number {
  return ROW_OVERHEAD_BYTES + Buffer.byteLength(rowText);
}
