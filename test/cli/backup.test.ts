// `guardzone backup`, and restoring what it wrote.
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { backUp } from '../../src/backends/sqlite/backup.ts';
import { spawnService } from '../helpers/process.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { folderForTest, type Job, until } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';
import { guardzone, SMALL } from './launcher.ts';

const serve = (dataDir: string) => spawnService([...SMALL, '--data-dir', dataDir], ADMIN_KEY);
const fixture = (name: string) => readFileSync(packagePath('test', 'backends', 'sqlite', name), 'utf8');

async function backupOf(dataDir: string, stderr: unknown = ''): Promise<string> {
  const folder = folderForTest();
  const ended = await guardzone(['backup', 'copy.db', '--data-dir', dataDir], { cwd: folder });
  expect(ended).toMatchObject({ code: 0, stderr, stdout: expect.stringContaining('copy.db') });
  expect(readdirSync(folder)).toEqual(['copy.db']);
  return join(folder, 'copy.db');
}

/** As docs/storage.md says. */
function restore(file: string) {
  const dataDir = folderForTest();
  copyFileSync(file, join(dataDir, 'guardzone.db'));
  return serve(dataDir);
}

function ask(file: string, sql: string): unknown {
  const db = new Sqlite(file, { readonly: true });
  const value = db.prepare(sql).pluck().get();
  db.close();
  return value;
}

function oldDirectory(version: number): string {
  const dataDir = folderForTest();
  new Sqlite(join(dataDir, 'guardzone.db')).exec(fixture(`version-${version}.sql`)).close();
  return dataDir;
}

test('a backup under load is whole and private, and restores every job acknowledged before it', async () => {
  const dataDir = folderForTest();
  const service = await serve(dataDir);
  const { key } = await service.ok<{ key: string }>('POST', '/v1/tenants/default/keys');
  // More than one step of the copy.
  const large = lua('io.write(("x"):rep(1000000))');
  const acknowledged: Job[] = [];
  for (let count = 0; count < 20; count++) acknowledged.push(await service.run(large));
  let isLoading = true;
  const load = ['/v1/jobs', '/v1/jobs', '/v1/jobs?wait=false'].map(async (path) => {
    while (isLoading) {
      const job = await service.ok<Job>('POST', path, lua('return 1'));
      acknowledged.push(job);
      if (job.finishedAt === null) await service.wait(job.id);
    }
  });
  await until(() => acknowledged.length >= 100);
  const before = [...acknowledged];
  const file = await backupOf(dataDir).finally(() => (isLoading = false));
  await Promise.all(load);
  expect(acknowledged.length).toBeGreaterThan(before.length);
  if (process.platform !== 'win32') expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(ask(file, 'PRAGMA integrity_check')).toBe('ok');

  const restored = await restore(file);
  for (const job of before) {
    expect(await restored.as(key).wait(job.id)).toMatchObject(job.finishedAt === null ? { result: 1 } : job);
  }
  expect(restored.log()).not.toContain('damaged');
});

test('it has the jobs that are only in the journal, while the database is locked and after a crash', async () => {
  const dataDir = folderForTest();
  const service = await serve(dataDir);
  await service.run(lua('return 0'));
  const writer = new Sqlite(join(dataDir, 'guardzone.db')).exec('BEGIN IMMEDIATE');
  const job = await service.run(lua('return 1'));
  const files = [await backupOf(dataDir)];
  await service.stop('SIGKILL');
  expect(writer.prepare('SELECT 1 FROM jobs WHERE id = ?').get(job.id)).toBeUndefined();
  writer.close();
  files.push(await backupOf(dataDir));
  for (const file of files) expect(await (await restore(file)).job(job.id)).toEqual(job);
  writeFileSync(join(dataDir, 'guardzone.journal'), '');
  await backupOf(dataDir, expect.stringContaining('The journal is damaged'));
});

test("a stopped service's backup keeps its unfinished jobs, and replaces an older one", async () => {
  const dataDir = folderForTest();
  const service = await serve(dataDir);
  const file = await backupOf(dataDir);
  const { id } = await service.start(spin());
  await service.stop('SIGTERM');
  expect((await guardzone(['backup', file], { env: { GUARDZONE_DATA_DIR: dataDir } })).code).toBe(0);
  expect((await (await restore(file)).running(id)).status).toBe('running');
});

test('the backup of an older directory keeps its schema, unless its journal has jobs to add', async () => {
  for (const version of [1, 3]) expect(ask(await backupOf(oldDirectory(version)), 'PRAGMA user_version')).toBe(version);
  const dataDir = oldDirectory(2);
  writeFileSync(join(dataDir, 'guardzone.journal'), fixture('version-2-journal.base64'), 'base64');
  expect(ask(await backupOf(dataDir, expect.stringContaining('migrated')), 'SELECT count(*) FROM jobs')).toBe(3);
  expect(ask(join(dataDir, 'guardzone.db'), 'PRAGMA user_version')).toBe(2);
});

test('one that fails or is stopped leaves the last backup as it was, and nothing beside it', async () => {
  const [folder, damaged] = [folderForTest(), folderForTest()];
  const file = join(folder, 'copy.db');
  writeFileSync(file, 'the last one');
  writeFileSync(join(damaged, 'guardzone.db'), 'x'.repeat(5000));
  const { code, stderr } = await guardzone(['backup', file, '--data-dir', damaged]);
  expect([code, stderr]).toEqual([1, `guardzone: Cannot back up ${damaged} to ${file}: file is not a database.\n`]);
  await expect(backUp(oldDirectory(3), file, AbortSignal.abort(new Error('stopped')))).rejects.toThrow('stopped');
  expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['copy.db'], 'the last one']);
});

test('what cannot be backed up, or written to, is named', async () => {
  const [dataDir, empty] = [oldDirectory(3), folderForTest()];
  const cases: [args: string[], code: number, message: string, env?: object][] = [
    [[], 2, 'Name one FILE'],
    [['copy.db'], 2, 'keeps all of its data in Redis', { GUARDZONE_REDIS: 'redis://:secret@127.0.0.1:1' }],
    [['copy.db', '--data-dir', empty], 1, `There is no database in ${empty}`],
    [[join(dataDir, 'guardzone.db')], 1, "one of the service's own files"],
    [[empty], 1, 'not a regular file'],
    [['missing/copy.db'], 1, 'no such file or directory'],
  ];
  for (const [args, code, message, env] of cases) {
    const ended = await guardzone(['backup', ...args], { cwd: empty, env: { GUARDZONE_DATA_DIR: dataDir, ...env } });
    expect(ended).toMatchObject({ code, stderr: expect.stringContaining(message) });
    expect(ended.stderr).not.toContain('secret');
  }
  expect(readdirSync(empty)).toEqual([]);
});
