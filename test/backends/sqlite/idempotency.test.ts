import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { DATABASE_FILE } from '../../../src/backends/sqlite/open.ts';
import { spawnService } from '../../helpers/process.ts';
import { lua } from '../../helpers/scripts.ts';
import { folderForTest, serviceForTest, startService, until } from '../../helpers/service.ts';
import { idempotencySuite, listJobs, sendOnce } from '../../scheduling/idempotency.suite.ts';

idempotencySuite(startService);

test('after kill -9 under load, each key that is sent again has exactly one job', async () => {
  const args = ['--data-dir', folderForTest(), '--workers', '1', '--languages', 'lua5.4'];
  const request = (key: number) => lua('return input', { input: key });
  const first = await spawnService(args);
  const acknowledged = new Map<number, string>();
  let keys = 0;
  const callers = ['', '', '?wait=false', '?wait=false'].map(async (query) => {
    for (let key = keys++; ; key = keys++) {
      acknowledged.set(key, (await sendOnce(first, `${key}`, request(key), `/v1/jobs${query}`)).body.id);
    }
  });
  const ended = Promise.allSettled(callers);
  await until(() => acknowledged.size >= 60);
  await first.stop('SIGKILL');
  await ended;
  const second = await spawnService(args);
  for (let key = 0; key < keys; key++) {
    const { body } = await sendOnce(second, `${key}`, request(key));
    expect(body).toMatchObject({ result: key, id: acknowledged.get(key) ?? expect.any(String) });
  }
  expect(await listJobs(second)).toHaveLength(keys);
});

test("a key counts among its tenant's stored bytes, and leaves nothing behind", async () => {
  const dataDir = folderForTest();
  const service = await serviceForTest({ dataDir, languages: ['lua5.4'] });
  const read = (sql: string) => {
    const db = new Sqlite(join(dataDir, DATABASE_FILE), { readonly: true });
    const value = db.prepare(sql).pluck().get() as number;
    db.close();
    return value;
  };
  const body = lua('', { seed: 1 });
  const ids = [(await service.wait((await service.submit(body)).id)).id, (await sendOnce(service, 'k', body)).body.id];
  const receiptBytes = read('SELECT length(key_hash) + length(receipt_json) FROM receipts');
  expect(read('SELECT max(bytes) - min(bytes) FROM requests')).toBeGreaterThan(receiptBytes);
  for (const id of ids) await service.ok('DELETE', `/v1/jobs/${id}`);
  expect([read('SELECT count(*) FROM receipts'), read('SELECT stored_bytes FROM tenants')]).toEqual([0, 0]);
});
