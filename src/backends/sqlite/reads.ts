// Every query. They run on the store's thread.
import type { Database, Statement } from 'better-sqlite3';
import type { CallRecord } from '../../model/calls.ts';
import { type Receipt, readReceipt } from '../../model/idempotency.ts';
import { sequenceOf } from '../../model/ids.ts';
import type { JobFilter, JobPage, JobText } from '../../model/job.ts';
import { asListed, MAX_LISTED_OUTPUT_BYTES, type StoredJob } from '../../model/output.ts';
import type { ScriptVersion } from '../../model/script.ts';
import { MIB } from '../../model/size.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';
import { type KeyRecord, storedTenant, type Tenant } from '../../model/tenant.ts';
import { CallTable } from './call-table.ts';
import { Packs } from './packs.ts';
import { type JobRecord, rowsOf } from './records.ts';
import type { RequestRow, Unfinished } from './rows.ts';
import { ScriptTables } from './script-tables.ts';

/** A page ends early once it holds this much, which only long error messages bring about. */
const MAX_PAGE_BYTES = 24 * MIB;

const JOB = 'id, tenant, language, status, details_json AS detailsJson';
const BY_ID = 'jobs.seq = ? AND id = ?';
/** Naming the tenants lets a query over all of them use `jobs_by_status`. */
const ANY_TENANT = 'tenant IN (SELECT id FROM tenants)';

function jobOf(record: JobRecord, withOutput = true): StoredJob {
  const { id, tenant, language, status, detailsJson, output } = rowsOf(record).job;
  return { id, tenant, language, status, detailsJson, output: withOutput ? output : null };
}

/** Merges two lists that are each in that order. */
function* newestFirst(rows: Iterable<StoredJob>, packed: JobRecord[]): Generator<JobText> {
  let taken = 0;
  function* packedAfter(seq: number): Generator<JobText> {
    for (let next = packed[taken]; next !== undefined && next.seq > seq; next = packed[++taken]) {
      yield asListed(jobOf(next));
    }
  }
  for (const row of rows) {
    yield* packedAfter(sequenceOf(row.id));
    yield asListed(row);
  }
  yield* packedAfter(-1);
}

export class Reads {
  readonly #db: Database;
  readonly #packs: Packs;
  readonly #scripts: ScriptTables;
  readonly #calls: CallTable;
  readonly #statements = new Map<string, Statement>();

  constructor(db: Database) {
    this.#db = db;
    this.#packs = new Packs(db);
    this.#scripts = new ScriptTables(db);
    this.#calls = new CallTable(db);
  }

  tenants(): Tenant[] {
    const rows = this.#prepare<{ json: string }>('SELECT tenant_json AS json FROM tenants').all();
    return rows.map(({ json }) => storedTenant(JSON.parse(json)));
  }

  /** The tenants that are gone, and may still have jobs. */
  removals(): string[] {
    return this.#prepare<string>('SELECT tenant FROM removals').pluck().all();
  }

  keys(): KeyRecord[] {
    return this.#prepare<KeyRecord>('SELECT id, tenant, hash, created_at AS createdAt FROM keys ORDER BY 4').all();
  }

  lastSequence(): number {
    const sql = 'SELECT last_seq AS seq FROM requests ORDER BY requests.seq DESC LIMIT 1';
    const [packed] = this.#packs.newestJobs({ tenant: null, status: null }, Number.MAX_SAFE_INTEGER, 1);
    return Math.max(this.#prepare<{ seq: number }>(sql).get()?.seq ?? 0, packed?.seq ?? 0);
  }

  job(id: string, withOutput: boolean): StoredJob | null {
    const select = `SELECT ${JOB}, ${withOutput ? 'output_json' : 'NULL'} AS output FROM jobs`;
    return this.#byId(select, id, (record) => jobOf(record, withOutput));
  }

  reports(id: string): { reports: Uint8Array | null; partedBytes: number } | null {
    const select = 'SELECT reports, parted_bytes AS partedBytes FROM jobs';
    return this.#byId(select, id, (record) => ({ reports: rowsOf(record).job.reports, partedBytes: 0 }));
  }

  reportPart(id: string, start: number): Uint8Array | null {
    const select = this.#prepare<{ part: Uint8Array }>('SELECT part FROM report_parts WHERE job_seq = ? AND start = ?');
    return select.get(sequenceOf(id), start)?.part ?? null;
  }

  request(id: string): (EncodedRequest & { variationJson: string }) | null {
    const columns = 'source, rest_json AS restJson, variation_json AS variationJson';
    return this.#byId(`SELECT ${columns} FROM jobs JOIN requests ON requests.seq = request_seq`, id, (record) => {
      const { request, job } = rowsOf(record);
      return { source: request.source, restJson: request.restJson, variationJson: job.variationJson };
    });
  }

  calls(id: string): CallRecord[] {
    return this.#calls.all(id);
  }

  receipt(tenant: string, keyHash: string): Receipt | null {
    const sql = 'SELECT receipt_json AS json FROM receipts WHERE tenant = ? AND key_hash = ?';
    return readReceipt(keyHash, this.#prepare<{ json: string }>(sql).get(tenant, keyHash)?.json ?? null);
  }

  scriptVersion(tenant: string, name: string): ScriptVersion | null {
    return this.#scripts.find(tenant, name);
  }

  scriptVersions(tenant: string, id: string | null): ScriptVersion[] {
    return this.#scripts.list(tenant, id);
  }

  setupRequest(tenant: string, key: string): EncodedRequest | null {
    return this.#scripts.request(tenant, key);
  }

  tenantsWithUnneededScripts(nowSeq: number): string[] {
    return this.#scripts.overdueTenants(nowSeq);
  }

  page({ tenant, status, cursor, limit }: JobFilter): JobPage {
    const conditions = ['seq < @before'];
    if (tenant !== null) conditions.push('tenant = @tenant');
    if (status !== null) conditions.push('status = @status');
    if (status !== null && tenant === null) conditions.push(ANY_TENANT);
    const newest = `SELECT seq FROM jobs WHERE ${conditions.join(' AND ')} ORDER BY seq DESC LIMIT @rows`;
    const output = `iif(octet_length(output_json) <= ${MAX_LISTED_OUTPUT_BYTES}, output_json, NULL) AS output`;
    const select = this.#prepare<StoredJob>(
      `SELECT ${JOB}, ${output} FROM jobs WHERE seq IN (${newest}) ORDER BY seq DESC`,
    );
    const before = cursor === null ? Number.MAX_SAFE_INTEGER : sequenceOf(cursor);
    const jobs: JobText[] = [];
    let bytes = 0;
    const packed = this.#packs.newestJobs({ tenant, status }, before, limit + 1);
    for (const job of newestFirst(select.iterate({ before, tenant, status, rows: limit + 1 }), packed)) {
      if (jobs.length === limit || bytes > MAX_PAGE_BYTES) return { jobs, next: jobs.at(-1)?.id ?? null };
      jobs.push(job);
      bytes += job.detailsJson.length + (job.output?.length ?? 0);
    }
    return { jobs, next: null };
  }

  unfinished(): Unfinished[] {
    const jobs = this.#prepare<Unfinished['jobs'][number] & { requestSeq: number }>(
      `SELECT ${JOB}, NULL AS output, variation_json AS variationJson, request_seq AS requestSeq
       FROM jobs INDEXED BY jobs_by_status WHERE ${ANY_TENANT} AND status IN ('queued', 'running') ORDER BY seq`,
    ).all();
    const requestAt = this.#prepare<RequestRow>(
      'SELECT seq, last_seq AS lastSeq, source, rest_json AS restJson FROM requests WHERE seq = ?',
    );
    const submissions: Unfinished[] = [];
    for (const job of jobs) {
      const last = submissions.at(-1);
      if (last?.request.seq === job.requestSeq) {
        last.jobs.push(job);
        continue;
      }
      const request = requestAt.get(job.requestSeq);
      if (request === undefined) throw new Error(`the request of job ${job.id} is missing`);
      submissions.push({ request, jobs: [job] });
    }
    return submissions;
  }

  #byId<Row>(select: string, id: string, fromPack: (record: JobRecord) => Row): Row | null {
    const row = this.#prepare<Row>(`${select} WHERE ${BY_ID}`).get(sequenceOf(id), id);
    if (row !== undefined) return row;
    const packed = this.#packs.find(id);
    return packed && fromPack(packed.record);
  }

  #prepare<Row>(sql: string): Statement<unknown[], Row> {
    const statement = this.#statements.get(sql) ?? this.#db.prepare(sql);
    this.#statements.set(sql, statement);
    return statement as Statement<unknown[], Row>;
  }
}
