// The database below the service: its schema, its files, and the accounts that retention works from.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DATABASE_FILE, openDirectory } from '../../../src/backends/sqlite/open.ts';
import { Reads } from '../../../src/backends/sqlite/reads.ts';
import type { JobRow } from '../../../src/backends/sqlite/rows.ts';
import { MIGRATIONS, migrate } from '../../../src/backends/sqlite/schema.ts';
import { Writes } from '../../../src/backends/sqlite/writes.ts';
import { JobIds, sequenceOf } from '../../../src/model/ids.ts';
import type { JobStatus } from '../../../src/model/job.ts';
import type { TenantSettings } from '../../../src/model/tenant.ts';
import { completeSettings } from '../../../src/model/tenant.ts';
import { folderForTest } from '../../helpers/service.ts';

function inMemory(settings: Partial<TenantSettings> = {}) {
  const db = new Sqlite(':memory:');
  migrate(db);
  const [reads, writes, ids] = [new Reads(db), new Writes(db), new JobIds()];
  writes.saveTenant({ id: 'acme', ...completeSettings(settings), debug: {}, createdAt: '' });
  const number = (sql: string) => db.prepare(sql).pluck().get() as number;
  const submit = (count: number, status: JobStatus, source: string | Uint8Array = 'return 1'): JobRow[] => {
    const made = Array.from({ length: count }, () => ids.next());
    const [seq, lastSeq] = [sequenceOf(made[0] as string), sequenceOf(made.at(-1) as string)];
    const texts = { detailsJson: '{}', variationJson: '{}', output: '{}' };
    const rows = made.map((id) => ({
      id,
      tenant: 'acme',
      language: 'lua5.4',
      status,
      requestSeq: seq,
      ...texts,
      reports: null,
    }));
    writes.commit(() => writes.saveJobs({ seq, lastSeq, source, restJson: '{}' }, rows));
    return rows;
  };
  return { db, reads, writes, number, submit };
}

function change(dataDir: string, sql: string): void {
  const db = new Sqlite(join(dataDir, DATABASE_FILE));
  db.exec(sql);
  db.close();
}

test('a directory of a newer version is refused, and left as it is', () => {
  const dataDir = folderForTest();
  openDirectory(dataDir).close();
  change(dataDir, `PRAGMA user_version = ${MIGRATIONS.length + 1}`);
  const { mtimeMs } = statSync(join(dataDir, DATABASE_FILE));
  expect(() => openDirectory(dataDir)).toThrow(/written by a newer Guardzone.*version 6.*up to 5/);
  expect(statSync(join(dataDir, DATABASE_FILE)).mtimeMs).toBe(mtimeMs);
});

test("another program's database, a file that is none, and a path that is no directory are refused by name", () => {
  const [foreign, damaged] = [folderForTest(), folderForTest()];
  change(foreign, 'CREATE TABLE theirs (x)');
  writeFileSync(join(damaged, DATABASE_FILE), 'x'.repeat(5000));
  expect(() => openDirectory(foreign)).toThrow(`${foreign}: it is the database of another program`);
  expect(() => openDirectory(damaged)).toThrow(`${damaged}: file is not a database`);
  expect(() => openDirectory(join(damaged, DATABASE_FILE))).toThrow('Cannot use the data directory');
});

test.runIf(process.platform !== 'win32')('only its owner can read a new directory', () => {
  const dataDir = join(folderForTest(), 'new');
  const { close } = openDirectory(dataDir);
  for (const file of ['', DATABASE_FILE, `${DATABASE_FILE}-wal`]) {
    expect(statSync(join(dataDir, file)).mode & 0o077).toBe(0);
  }
  close();
});

test('migrations keep the data, and apply all or not at all', () => {
  const { db, reads, number, submit } = inMemory();
  const [job] = submit(1, 'ok');
  const addColumn = 'ALTER TABLE jobs ADD COLUMN later TEXT';
  expect(() => migrate(db, [...MIGRATIONS, addColumn, 'NOT SQL'])).toThrow('syntax error');
  expect(number('PRAGMA user_version')).toBe(MIGRATIONS.length);
  migrate(db, [...MIGRATIONS, addColumn]);
  expect(number('PRAGMA user_version')).toBe(MIGRATIONS.length + 1);
  expect(reads.job(job?.id ?? '', true)?.status).toBe('ok');
});

test('any source comes back as it went in', () => {
  const { reads, submit } = inMemory();
  fc.assert(
    fc.property(
      fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('1', '1.0', 'a\0b'), fc.uint8Array()),
      (source) => {
        const stored = reads.request(submit(1, 'ok', source)[0]?.id ?? '')?.source;
        expect(typeof stored === 'string' ? stored : new Uint8Array(stored ?? [0])).toEqual(source);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

test("a tenant's stored bytes are always the sum of its rows, and a request goes with its last job", () => {
  const step = fc.record({ kind: fc.constantFrom('submit', 'end', 'remove'), n: fc.nat(1000) });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const { writes, number, submit } = inMemory();
      const rows: JobRow[] = [];
      for (const { kind, n } of steps) {
        const row = rows[n % rows.length];
        if (kind === 'submit' || row === undefined) rows.push(...submit(1 + (n % 3), 'queued', 'x'.repeat(n)));
        else if (kind === 'end')
          writes.commit(() => writes.saveJobs(null, [{ ...row, status: 'ok', reports: new Uint8Array(n) }]));
        else writes.commit(() => writes.removeJob(rows.splice(n % rows.length, 1)[0]?.id ?? ''));
      }
      const sum = number('SELECT total(bytes) FROM jobs') + number('SELECT total(bytes) FROM requests');
      expect(number('SELECT stored_bytes FROM tenants')).toBe(sum);
      expect(number('SELECT count(*) FROM requests')).toBe(new Set(rows.map((row) => row.requestSeq)).size);
    }),
    { seed: 2, numRuns: 100 },
  );
});

test('the parts of reports count against their tenant, and go with their job or when they have none', () => {
  const { writes, number, submit } = inMemory();
  const [ended, interrupted] = submit(2, 'running');
  for (const { id } of [ended, interrupted]) writes.saveReportPart(id, 0, new Uint8Array(50_000));
  writes.commit(() => writes.saveJobs(null, [{ ...ended, status: 'ok', partedBytes: 50_000 }]));
  expect(number('SELECT stored_bytes FROM tenants')).toBeGreaterThan(50_000);
  writes.removeStrayParts();
  expect(number('SELECT group_concat(job_seq) FROM report_parts')).toBe(`${sequenceOf(ended.id)}`);
  writes.removeJob(ended.id);
  expect(number('SELECT count(*) FROM report_parts')).toBe(0);
});

test('expiry works in steps, and never takes a job that has not ended', () => {
  const { reads, writes, number, submit } = inMemory({ retentionMs: 60_000 });
  const [queued] = submit(1, 'queued');
  submit(1200, 'ok');
  const expire = (nowMs: number) => writes.commit(() => writes.expireStep(nowMs));
  expect(expire(Date.now())).toBe(false);
  expect(expire(Date.now() + 60_000)).toBe(true);
  expect(number('SELECT count(*) FROM jobs')).toBeGreaterThan(1);
  while (expire(Date.now() + 60_000));
  expect(number('SELECT count(*) FROM jobs')).toBe(1);
  expect(reads.unfinished()).toMatchObject([{ jobs: [{ id: queued?.id }] }]);
});
