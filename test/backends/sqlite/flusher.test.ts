import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Flusher } from '../../../src/backends/sqlite/flusher.ts';
import { folderForTest, until } from '../../helpers/service.ts';

test('commits share a flush, and one that is made during a flush gets the next', async () => {
  const path = join(folderForTest(), 'any.db');
  writeFileSync(`${path}-wal`, '');
  const file = await open(`${path}-wal`);
  await file.close();
  const flusher = new Flusher(path);
  const commitsFlushed: number[] = [];
  let commits = 0;
  const commit = (): void => {
    commits++;
    flusher.noteCommit();
  };
  const datasync = vi.spyOn(Object.getPrototypeOf(file), 'datasync').mockImplementation(async () => {
    if (commitsFlushed.push(commits) === 1) commit();
  });
  onTestFinished(() => datasync.mockRestore());
  commit();
  commit();
  await until(() => commitsFlushed.length === 2);
  expect(commitsFlushed).toEqual([2, 3]);
});
