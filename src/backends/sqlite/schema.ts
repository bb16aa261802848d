// The database's schema. Its version is the number of migrations applied, kept in `user_version`. A migration that has
// been released is never edited: add another.
import type { Database } from 'better-sqlite3';

const FIRST = `
  CREATE TABLE tenants (
    id TEXT PRIMARY KEY,
    tenant_json TEXT NOT NULL,
    retention_ms INTEGER NOT NULL,
    retention_bytes INTEGER NOT NULL,
    stored_bytes INTEGER NOT NULL DEFAULT 0
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE keys (
    id TEXT PRIMARY KEY,
    tenant TEXT NOT NULL,
    hash TEXT NOT NULL,
    created_at TEXT NOT NULL
  ) STRICT, WITHOUT ROWID;

  -- One row for each submission. Its jobs are those from seq to last_seq: one, or all of a batch.
  CREATE TABLE requests (
    seq INTEGER PRIMARY KEY,
    last_seq INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    rest_json TEXT NOT NULL,
    source ANY NOT NULL
  ) STRICT;

  -- Large columns come last, so that reading the others does not walk through them.
  CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY,
    id TEXT NOT NULL,
    tenant TEXT NOT NULL,
    language TEXT NOT NULL,
    status TEXT NOT NULL,
    request_seq INTEGER NOT NULL,
    ended_ms INTEGER,
    bytes INTEGER NOT NULL,
    parted_bytes INTEGER NOT NULL,
    details_json TEXT NOT NULL,
    variation_json TEXT NOT NULL,
    output_json TEXT NOT NULL,
    reports BLOB
  ) STRICT;
  CREATE INDEX jobs_by_tenant ON jobs (tenant);
  CREATE INDEX jobs_by_status ON jobs (tenant, status);

  -- Large reports are here instead of in their job's row, which has their length in parted_bytes.
  CREATE TABLE report_parts (
    job_seq INTEGER NOT NULL,
    start INTEGER NOT NULL,
    part BLOB NOT NULL,
    PRIMARY KEY (job_seq, start)
  ) STRICT;

  -- Written to learn whether a disk that failed works again.
  CREATE TABLE probe (filler BLOB) STRICT;
`;

const JOURNAL = `
  -- One row: the last group of the journal that has been taken in, and where it ends.
  CREATE TABLE journal (salt INTEGER NOT NULL, serial INTEGER NOT NULL, offset INTEGER NOT NULL) STRICT;
  INSERT INTO journal VALUES (0, 0, 0);
`;

const PACKS = `
  -- Jobs that are here have no row in jobs or requests. records is as records.ts describes.
  CREATE TABLE packs (
    seq INTEGER PRIMARY KEY,
    last_seq INTEGER NOT NULL,
    tenant TEXT NOT NULL,
    ended_ms INTEGER NOT NULL,
    records BLOB NOT NULL
  ) STRICT;
  CREATE INDEX packs_by_tenant ON packs (tenant);
`;

/**
 * From here on a request may have files and an environment, which an older Guardzone would run without, and a large
 * output is in report_parts, as `model/output.ts` describes.
 */
const FOURTH = `
  -- Whether the journal is written with seals, as journal-format.ts describes.
  ALTER TABLE journal ADD COLUMN has_seals INTEGER NOT NULL DEFAULT 0;

  -- Tenants that are gone, with their keys, and whose jobs are still being removed.
  CREATE TABLE removals (tenant TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

  -- What each Idempotency-Key has made. A row comes and goes with its request, whose bytes include it.
  CREATE TABLE receipts (
    request_seq INTEGER PRIMARY KEY,
    tenant TEXT NOT NULL,
    key_hash TEXT NOT NULL,
    receipt_json TEXT NOT NULL,
    UNIQUE (tenant, key_hash)
  ) STRICT;

  -- The versions of stored scripts. A script's latest has in last_version the highest number that the script has had.
  -- One that is deleted has a needed_seq, and stays until all of its tenant's jobs up to that have gone.
  CREATE TABLE script_versions (
    key TEXT PRIMARY KEY,
    tenant TEXT NOT NULL,
    id TEXT NOT NULL,
    version INTEGER NOT NULL,
    last_version INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    needed_seq INTEGER,
    summary_json TEXT NOT NULL
  ) STRICT;
  CREATE UNIQUE INDEX script_versions_by_name ON script_versions (tenant, id, version) WHERE needed_seq IS NULL;
  CREATE INDEX script_versions_by_need ON script_versions (tenant, needed_seq, bytes);

  -- The request of each version's setup job. It lies apart, so that deleting a version does not write it again.
  CREATE TABLE script_requests (key TEXT PRIMARY KEY, rest_json TEXT NOT NULL, source ANY NOT NULL) STRICT;
`;

/** From here on an output may end with its order and its calls, as `workers/output.ts` describes. */
const CALLS = `
  -- The calls that jobs have put to their callers. They go with their job, whose bytes include them once it has ended.
  CREATE TABLE calls (
    job_seq INTEGER NOT NULL,
    id INTEGER NOT NULL,
    asked TEXT NOT NULL,
    room_bytes INTEGER NOT NULL,
    answer TEXT,
    PRIMARY KEY (job_seq, id)
  ) STRICT, WITHOUT ROWID;
`;

export const MIGRATIONS: readonly string[] = [FIRST, JOURNAL, PACKS, FOURTH, CALLS];

/** "GZON". It tells our file from another program's. */
const APPLICATION_ID = 0x475a4f4e;

/** Throws, and changes nothing, unless the file is empty or one that this version can read. */
export function checkVersion(db: Database, migrations = MIGRATIONS): number {
  const version = db.pragma('user_version', { simple: true }) as number;
  const isEmpty = db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (!isEmpty && db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new Error('it is the database of another program');
  }
  if (version > migrations.length) {
    const versions = `its schema is version ${version}, and this Guardzone knows up to ${migrations.length}`;
    throw new Error(`it was written by a newer Guardzone (${versions}). Upgrade, or use another --data-dir`);
  }
  return version;
}

/** All or nothing. */
export function migrate(db: Database, migrations = MIGRATIONS): void {
  const version = checkVersion(db, migrations);
  if (version === migrations.length) return;
  db.transaction(() => {
    for (const migration of migrations.slice(version)) db.exec(migration);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  })();
}
