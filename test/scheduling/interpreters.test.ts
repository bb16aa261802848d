// What becomes of a kept interpreter on one machine, when its process, its worker or its store fails.
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { SqliteJobStore } from '../../src/backends/sqlite/job-store.ts';
import { Problem } from '../../src/model/problem.ts';
import { expectLost, keep, LUA, TCL } from '../helpers/interpreters.ts';
import { spawnService } from '../helpers/process.ts';
import { folderForTest, serviceForTest } from '../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../helpers/suite.ts';

test.each([
  ['SIGKILL', LUA],
  ['SIGTERM', TCL],
] as const)('after %s and a restart it is lost, and its jobs say so', async (signal, { language, spin, set }) => {
  const args = ['--data-dir', folderForTest(), '--workers', '1', '--languages', language, '--grace-ms', '0'];
  const before = await spawnService(args, ADMIN_KEY);
  const [owner, stranger] = [await before.tenant('owner'), await before.tenant('stranger')];
  const kept = await keep(owner, { language });
  const ended = await kept.run(set('text'));
  const unfinished = [await kept.start(spin), await kept.submit(set('never'))];
  await before.stop(signal);
  const after = await spawnService(args, ADMIN_KEY);
  await expectLost(owner.at(after.url), kept, unfinished);
  expect(await after.job(ended.id)).toEqual(ended);
  expect(verdict(await after.send('GET', kept.path))).toBe('410 interpreter_lost');
  expect(verdict(await stranger.at(after.url).send('GET', kept.path))).toBe('404 not_found');
});

test('a lost worker leaves it as it was', async () => {
  const workerFile = fileURLToPath(new URL('../workers/faulty-entry.mjs', import.meta.url));
  const kept = await keep(await serviceForTest({ languages: ['lua'], workerFile }), { language: 'lua' });
  const { memory } = await kept.run(LUA.set('before'));
  expect((await kept.run(LUA.set('after'), { name: 'exit' })).status).toBe('internal_error');
  const { totalMallocs, currentBytes } = memory;
  expect(await kept.client.get('/v1/memory')).toMatchObject({ totalMallocs, currentBytes });
  expect((await kept.run(LUA.get)).result).toBe('before');
});

test('a job has its effects only if its result is stored, now or later', async () => {
  const kept = await keep(await serviceForTest({ languages: ['lua'] }), { language: 'lua' });
  await kept.run(LUA.set('>'));
  const finish = vi.spyOn(SqliteJobStore.prototype, 'finish');
  const failOnce = () => finish.mockRejectedValueOnce(new Problem('store_unavailable', 'The disk is full.'));
  failOnce();
  const refused = await kept.client.send('POST', '/v1/jobs', { interpreter: kept.id, source: LUA.append('dropped') });
  expect(verdict(refused)).toBe('503 store_unavailable');
  expect((await kept.run(LUA.get)).result).toBe('>');
  failOnce();
  await kept.submit(LUA.append('kept'));
  expect((await kept.run(LUA.get)).result).toBe('>kept');
  finish.mockRestore();
});

test('a job whose limit is below what it holds changes nothing, and no count falls', async () => {
  const service = await serviceForTest({ languages: ['lua'] });
  const kept = await keep(service, { language: 'lua' });
  const { memory } = await kept.run('all = {} for i = 1, 10000 do all[i] = {} end');
  expect((await kept.run(LUA.hold('a'), { limits: { memoryBytes: 100_000 } })).status).toBe('memory_limit');
  const stopped = await kept.run('all = nil collectgarbage() os.exit(0)');
  expect((await kept.get()).memory).toEqual(memory);
  expect(stopped.memory.totalFrees).toBeGreaterThan(memory.totalFrees + 10_000);
  expect(await service.metric('guardzone_frees_total{tenant="default"}')).toBeGreaterThanOrEqual(
    stopped.memory.totalFrees,
  );
  expect(await service.metric('guardzone_tenant_memory_bytes{tenant="default"}')).toBe(memory.currentBytes);
});
