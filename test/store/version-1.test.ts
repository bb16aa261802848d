// What users stored opens, whole, in every later release.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DATABASE_FILE } from '../../src/store/open.ts';
import { folderForTest, type Job, serviceForTest } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';

const KEY = `gz_${'1'.repeat(16)}_${'0'.repeat(64)}`;

const read = (file: string): string => readFileSync(new URL(file, import.meta.url), 'utf8');

test('a version 1 data directory gives the answers that it gave then, and its queued jobs run', async () => {
  const dataDir = folderForTest();
  new Sqlite(join(dataDir, DATABASE_FILE)).exec(read('version-1.sql')).close();
  const recorded = read('version-1-answers.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  // By any later date retention would rightly have removed the jobs.
  vi.setSystemTime(recorded[0].answer.createdAt);
  onTestFinished(() => void vi.useRealTimers());
  const tenant = (await serviceForTest({ dataDir, languages: ['lua5.4'], adminKey: ADMIN_KEY })).as(KEY);

  for (const { path, answer } of recorded) {
    // A later release may add fields.
    if (typeof answer === 'string') expect(await tenant.text(path), path).toBe(answer);
    else expect(await tenant.get(path), path).toMatchObject(answer);
  }
  const { jobs } = await tenant.get<{ jobs: Job[] }>('/v1/jobs');
  const [second, first, failed, full] = await Promise.all(jobs.map(({ id }) => tenant.wait(id)));
  expect([first.result, second.result, failed.status, jobs.length]).toEqual([2, 4, 'error', 4]);
  for (const path of [`/v1/jobs/${full.id}`, `/v1/jobs/${full.id}/replay`]) {
    const { text } = await tenant.send(path.endsWith('replay') ? 'POST' : 'GET', path);
    expect(text).toContain('"result":[9007199254740993,"a"]');
  }
});
