// What users stored opens, whole, in every later release.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { JOURNAL_FILE } from '../../../src/backends/sqlite/journal.ts';
import { DATABASE_FILE } from '../../../src/backends/sqlite/open.ts';
import { expectStoredCalls } from '../../helpers/events.ts';
import { folderForTest, type Job, serviceForTest } from '../../helpers/service.ts';
import { ADMIN_KEY } from '../../helpers/suite.ts';

const KEY = `gz_${'1'.repeat(16)}_${'0'.repeat(64)}`;

const read = (file: string): string => readFileSync(new URL(file, import.meta.url), 'utf8');

/** Opens a directory as that version left it, and holds the service to the answers that it gave then. */
async function reopen(version: number, key: string, dataDir = folderForTest()) {
  new Sqlite(join(dataDir, DATABASE_FILE)).exec(read(`version-${version}.sql`)).close();
  const recorded = read(`version-${version}-answers.jsonl`)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  // By any later date retention would rightly have removed the jobs.
  vi.setSystemTime(recorded[0].answer.createdAt);
  onTestFinished(() => void vi.useRealTimers());
  const tenant = (await serviceForTest({ dataDir, languages: ['lua5.4'], adminKey: ADMIN_KEY })).as(key);

  for (const { path, answer } of recorded) {
    // A later release may add fields.
    if (typeof answer === 'string') expect(await tenant.text(path), path).toBe(answer);
    else expect(await tenant.get(path), path).toMatchObject(answer);
  }
  return tenant;
}

test('a version 1 data directory gives the answers that it gave then, and its queued jobs run', async () => {
  const tenant = await reopen(1, KEY);
  const { jobs } = await tenant.get<{ jobs: Job[] }>('/v1/jobs');
  const [second, first, failed, full] = await Promise.all(jobs.map(({ id }) => tenant.wait(id)));
  expect([first.result, second.result, failed.status, jobs.length]).toEqual([2, 4, 'error', 4]);
  for (const path of [`/v1/jobs/${full.id}`, `/v1/jobs/${full.id}/replay`]) {
    const { text } = await tenant.send(path.endsWith('replay') ? 'POST' : 'GET', path);
    expect(text).toContain('"result":[9007199254740993,"a"]');
  }
});

test('so does a version 2 directory that a crash left with jobs in its format 1 journal, and they can be replayed', async () => {
  const dataDir = folderForTest();
  writeFileSync(join(dataDir, JOURNAL_FILE), read('version-2-journal.base64'), 'base64');
  const tenant = await reopen(2, ADMIN_KEY, dataDir);
  const { jobs } = await tenant.get<{ jobs: Job[] }>('/v1/jobs');
  expect(jobs).toHaveLength(3);
  expect(readdirSync(dataDir).join()).not.toContain('damaged');
  for (const { id, status, result, stdout, error } of jobs) {
    expect(await tenant.ok('POST', `/v1/jobs/${id}/replay`)).toMatchObject({ status, result, stdout, error });
  }
});

test('so does a version 3 directory with a pack, whose jobs can be replayed and deleted', async () => {
  const tenant = await reopen(3, ADMIN_KEY);
  const list = async () => (await tenant.get<{ jobs: Job[] }>('/v1/jobs?status=ok')).jobs;
  const [newest, ...others] = await list();
  expect(others).toHaveLength(7);
  const replayed = await tenant.ok<Job>('POST', `/v1/jobs/${newest.id}/replay`);
  expect([replayed.result, replayed.stdout]).toEqual([newest.result, 'é\n']);
  expect(replayed.warnings).toEqual([expect.stringMatching(/another build.*allocations may differ/)]);
  await tenant.ok('DELETE', `/v1/jobs/${newest.id}`);
  expect(await list()).toEqual([replayed, ...others]);
  expect((await tenant.ok<Job>('POST', `/v1/jobs/${replayed.id}/replay`)).warnings).toEqual([]);
});

test('so does a version 4 directory, with its large output, its Idempotency-Key and its stored script', async () => {
  const tenant = await reopen(4, ADMIN_KEY);
  const [call, , large, keyed] = (await tenant.get<{ jobs: Job[] }>('/v1/jobs')).jobs;
  expect(await tenant.text(`/v1/jobs/${large.id}`)).toContain(`9007199254740993,"stdout":"${'x'.repeat(66_000)}"`);
  expect(await tenant.ok('POST', `/v1/jobs/${call.id}/replay`)).toMatchObject({ script: 'twice@1', result: 42 });
  const again = { language: 'lua', source: 'return "another"' };
  expect((await tenant.send('POST', '/v1/jobs', again, { 'idempotency-key': 'first' })).status).toBe(422);
  expect((await tenant.ok<Job>('POST', `/v1/jobs/${keyed.id}/replay`)).files).toEqual({ out: 'é me' });
});

test('so does a version 5 directory, with the order of an output, and a call with its answer', async () => {
  const tenant = await reopen(5, ADMIN_KEY);
  await expectStoredCalls(tenant, (await tenant.get<{ jobs: Job[] }>('/v1/jobs')).jobs[0].id);
});
