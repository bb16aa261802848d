// The tables of stored scripts, on the store's thread.
import type { Database, Statement } from 'better-sqlite3';
import { IDS_PER_MS } from '../../model/ids.ts';
import {
  type AddedVersion,
  type DraftVersion,
  LAST_USE_MS,
  type ScriptTally,
  type ScriptVersion,
  splitScriptName,
} from '../../model/script.ts';
import { MIB } from '../../model/size.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';
import { prepareAll } from './statements.ts';

/** Removal goes in steps of about this much, so that commits are never held up for long. */
const STEP_VERSIONS = 100;
const STEP_BYTES = 32 * MIB;

const LIVE = 'tenant = @tenant AND needed_seq IS NULL';
const NAMED = `${LIVE} AND id = @id AND (@version IS NULL OR version = @version)`;
const BY_NAME = 'script_versions INDEXED BY script_versions_by_name';

/** The lowest or highest sequence number of a tenant's stored jobs, or `bound` if that lies beyond it. */
const farthestSeq = (pick: 'min' | 'max', tenant: string, bound: string): string => `${pick}(${bound},
  coalesce((SELECT ${pick}(seq) FROM jobs WHERE tenant = ${tenant}), ${bound}),
  coalesce((SELECT ${pick}(seq) FROM packs WHERE tenant = ${tenant}), ${bound}))`;

/** Ids run ahead of a clock that has been set back. */
const NEEDED_SEQ = `${farthestSeq('max', '@tenant', '@nowSeq')} + ${LAST_USE_MS * IDS_PER_MS}`;

const SQL = {
  named: `SELECT summary_json FROM ${BY_NAME} WHERE ${NAMED} ORDER BY version DESC`,
  latest: `SELECT summary_json, max(version) FROM ${BY_NAME} WHERE ${LIVE} GROUP BY id ORDER BY id`,
  byKey: 'SELECT summary_json FROM script_versions WHERE key = @key AND tenant = @tenant',
  request: `SELECT source, rest_json AS restJson FROM script_versions JOIN script_requests USING (key)
    WHERE key = @key AND tenant = @tenant`,
  tenant: 'SELECT 1 FROM tenants WHERE id = ?',
  tally: `SELECT total(bytes) FILTER (WHERE needed_seq IS NULL) AS bytes, count(*) - count(needed_seq) AS versions,
      (SELECT count(*) FROM ${BY_NAME} WHERE ${LIVE} AND id = @id) AS versionsOfScript,
      total(bytes) FILTER (WHERE needed_seq IS NOT NULL) AS deletedBytes, count(needed_seq) AS deletedVersions
    FROM script_versions WHERE tenant = @tenant`,
  lastNumber: `SELECT coalesce(max(last_version), 0) FROM ${BY_NAME} WHERE ${LIVE} AND id = @id`,
  setLastNumber: `UPDATE ${BY_NAME} SET last_version = @last WHERE ${LIVE} AND id = @id AND version = @version`,
  addVersion: 'INSERT INTO script_versions VALUES (@key, @tenant, @id, @version, @version, @bytes, NULL, @json)',
  addRequest: 'INSERT INTO script_requests VALUES (?, ?, ?)',
  retire: `UPDATE ${BY_NAME} SET needed_seq = ${NEEDED_SEQ} WHERE ${NAMED}`,
  hold: `UPDATE script_versions SET needed_seq = max(needed_seq, ${NEEDED_SEQ})
    WHERE key = @key AND tenant = @tenant AND needed_seq IS NOT NULL`,
  overdueTenants: `SELECT id FROM tenants
    WHERE (SELECT min(needed_seq) FROM script_versions WHERE tenant = tenants.id AND needed_seq IS NOT NULL)
      < ${farthestSeq('min', 'tenants.id', '@nowSeq')}`,
  unneeded: `SELECT key, bytes FROM script_versions
    WHERE tenant = @tenant AND needed_seq < ${farthestSeq('min', '@tenant', '@oldestSeq')} LIMIT ${STEP_VERSIONS}`,
  some: `SELECT key, bytes FROM script_versions WHERE tenant = @tenant LIMIT ${STEP_VERSIONS}`,
  dropVersion: 'DELETE FROM script_versions WHERE key = ?',
  dropRequest: 'DELETE FROM script_requests WHERE key = ?',
};

export type Addition = AddedVersion | { held: ScriptTally } | 'no tenant';

const parse = (json: unknown): ScriptVersion => JSON.parse(json as string);
const parseIfAny = (json: unknown): ScriptVersion | null => (json === undefined ? null : parse(json));

export class ScriptTables {
  readonly #sql: Record<keyof typeof SQL, Statement>;

  constructor(db: Database) {
    this.#sql = prepareAll(db, SQL);
  }

  find(tenant: string, name: string): ScriptVersion | null {
    const [id, version] = splitScriptName(name);
    return parseIfAny(this.#sql.named.pluck().get({ tenant, id, version }));
  }

  /** Those of one script, or for null the latest of each. */
  list(tenant: string, id: string | null): ScriptVersion[] {
    if (id === null) return this.#sql.latest.pluck().all({ tenant }).map(parse);
    return this.#sql.named.pluck().all({ tenant, id, version: null }).map(parse).reverse();
  }

  request(tenant: string, key: string): EncodedRequest | null {
    return (this.#sql.request.get({ tenant, key }) as EncodedRequest | undefined) ?? null;
  }

  add(tenant: string, draft: DraftVersion, { source, restJson }: EncodedRequest, room: ScriptTally): Addition {
    const { id, key, storedBytes: bytes } = draft;
    if (this.#sql.tenant.get(tenant) === undefined) return 'no tenant';
    const latest = this.find(tenant, id);
    if (latest?.fingerprint === draft.fingerprint) return { version: latest, created: false };
    const held = this.#sql.tally.get({ tenant, id }) as ScriptTally;
    if ((Object.keys(room) as (keyof ScriptTally)[]).some((name) => held[name] > room[name])) return { held };
    const version = { ...draft, version: this.#lastNumber(tenant, id) + 1 };
    this.#sql.addVersion.run({ key, tenant, id, version: version.version, bytes, json: JSON.stringify(version) });
    this.#sql.addRequest.run(key, restJson, source);
    return { version, created: true };
  }

  remove(tenant: string, name: string, nowSeq: number): boolean {
    const [id, version] = splitScriptName(name);
    const last = this.#lastNumber(tenant, id);
    const { changes } = this.#sql.retire.run({ tenant, id, version, nowSeq });
    const latest = this.find(tenant, id);
    if (latest !== null) this.#sql.setLastNumber.run({ tenant, id, version: latest.version, last });
    return changes > 0;
  }

  hold(tenant: string, key: string, nowSeq: number): ScriptVersion | null {
    this.#sql.hold.run({ tenant, key, nowSeq });
    return parseIfAny(this.#sql.byKey.pluck().get({ tenant, key }));
  }

  /** Those with a deleted version that none of their stored jobs can need. */
  overdueTenants(nowSeq: number): string[] {
    return this.#sql.overdueTenants.pluck().all({ nowSeq }) as string[];
  }

  /** Drops some such versions. No job that is still to be stored comes before `oldestSeq`. False if there was none. */
  releaseStep(tenant: string, oldestSeq: number): boolean {
    return this.#drop(this.#sql.unneeded.all({ tenant, oldestSeq }));
  }

  /** Drops some of a tenant's versions. False if it had none. */
  emptyStep(tenant: string): boolean {
    return this.#drop(this.#sql.some.all({ tenant }));
  }

  #lastNumber(tenant: string, id: string): number {
    return this.#sql.lastNumber.pluck().get({ tenant, id }) as number;
  }

  #drop(rows: unknown[]): boolean {
    let freedBytes = 0;
    for (const { key, bytes } of rows as { key: string; bytes: number }[]) {
      if (freedBytes >= STEP_BYTES) break;
      this.#sql.dropVersion.run(key);
      this.#sql.dropRequest.run(key);
      freedBytes += bytes;
    }
    return rows.length > 0;
  }
}
