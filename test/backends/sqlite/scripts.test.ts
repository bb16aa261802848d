import { expect, onTestFinished, test, vi } from 'vitest';
import { DatabaseThread } from '../../../src/backends/sqlite/database.ts';
import { spawnService } from '../../helpers/process.ts';
import { folderForTest, serviceForTest } from '../../helpers/service.ts';
import { answering, checkKill, put } from '../../helpers/stored-scripts.ts';

test('versions survive kill -9, and their images are made again the same', () => {
  const dataDir = folderForTest();
  return checkKill((...args) => spawnService(['--data-dir', dataDir, ...args]));
});

test("calls of a script ask the store's thread for it once", async () => {
  const service = await serviceForTest({ languages: ['lua5.4'] });
  await put(service, 'n', answering(1));
  const read = vi.spyOn(DatabaseThread.prototype, 'read');
  onTestFinished(() => read.mockRestore());
  for (let call = 0; call < 20; call++) await service.run({ script: 'n' });
  const asked = read.mock.calls.map(([name]) => name).filter((name) => name !== 'tenantsWithUnneededScripts');
  expect(asked).toEqual(['scriptVersion']);
});
