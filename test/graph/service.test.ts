// The report on holders as callers get it, and its snapshot as Chrome's DevTools reads it.
import { fileURLToPath } from 'node:url';
import { diff, parse } from 'heap-snapshot-toolkit';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { z } from 'zod';
import type { holders } from '../../src/reports/holders.ts';
import { type Problem, serviceForTest, startService, type TestService, until } from '../helpers/service.ts';
import { LUA_LEAKS } from './lua-leaks.ts';

type Holders = z.infer<typeof holders>;

const LISTENERS = LUA_LEAKS['listeners that are never removed'][2];
const SMALL = { memoryBytes: 2 ** 21 };

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua5.4', 'lua5.3'] });
});
afterAll(() => service.close());

const pathOf = (id: string, format = 'json'): string => `/v1/jobs/${id}/memory/holders?format=${format}`;
const snapshotOf = async (id: string) =>
  parse((await service.fetch(pathOf(id, 'heapsnapshot'))).body?.pipeThrough(new TextDecoderStream()) as ReadableStream);

async function refusal(path: string): Promise<string> {
  const { status, body } = await service.send<Problem>('GET', path);
  return `${status} ${body.code}: ${body.detail}`;
}

test('a job that meets its memory limit is explained unasked', async () => {
  const { id, status } = await service.run({ language: 'lua5.4', source: LISTENERS, limits: SMALL });
  expect(status).toBe('memory_limit');
  const { explanation, holders } = await service.get<Holders>(pathOf(id));
  expect(explanation).toBe('`listeners` holds 99%, through `listeners[*].request.body`.');
  expect(holders[0]).toMatchObject({ path: 'listeners', kind: 'table', file: 'main.lua', line: 1 });
  const lines = (await service.text(pathOf(id, 'text'))).split('\n');
  expect(lines[0]).toBe(explanation);
  expect(lines[3]).toMatch(/^ +2,0\d\d,\d{3} +99\.\d% +[\d,]+ +table +main\.lua:1 +listeners$/);
  expect(await refusal(pathOf(id, 'heapsnapshot'))).toMatch(/^404 no_report: A heap snapshot is kept only with debug/);
});

test('a job with no holders says why', async () => {
  const plain = await service.run({ language: 'lua5.4', source: 'return 1' });
  expect(await refusal(pathOf(plain.id))).toMatch(
    /^404 no_report: Holders are kept only at a memory limit, or with debug/,
  );
  const other = await service.run({ language: 'lua5.3', source: LISTENERS, limits: SMALL, debug: { holders: true } });
  expect(await refusal(pathOf(other.id))).toMatch(/^404 no_report: lua5\.3 cannot/);
});

test('DevTools reads the snapshot, and agrees on sizes', async () => {
  const source = `weak = setmetatable({}, {__mode = "v"}) shared = {} ${LISTENERS.replace('handle(n) end', 'handle(n) weak[n], shared[n] = listeners[n], n % 2 == 0 and listeners[n] end')}`;
  const { id } = await service.run({ language: 'lua5.4', source, limits: SMALL, debug: { holders: true } });
  const { holders, sites, currentBytes, garbageBytes } = await service.get<Holders>(pathOf(id));
  const snapshot = await snapshotOf(id);
  expect(snapshot.totalSize).toBe(currentBytes - garbageBytes);

  const retainedByName = new Map<string, number>();
  for (const edges = snapshot.rootNode().edges(); edges.hasNext(); edges.next()) {
    retainedByName.set(edges.item().name(), edges.item().node().retainedSize());
  }
  for (const name of ['listeners', 'weak', 'shared']) {
    expect(retainedByName.get(name), name).toBe(holders.find(({ path }) => path === name)?.retainedBytes);
  }
  const classes = Object.values<{ name: string; self: number }>(snapshot.aggregatesWithFilter({}));
  const strings = classes.find(({ name }) => name === 'string main.lua:5');
  expect(sites[0]).toMatchObject({ line: 5, kind: 'string' });
  expect(strings?.self).toBeCloseTo(sites[0].bytes, -4);
});

test('a running job is walked as it is now, and DevTools compares two of its snapshots', async () => {
  const source =
    'local rows = {}\nwhile true do\n  table.insert(rows, 1,\n {}) require("system.core").sleep(0.001)\nend';
  const { id } = await service.start({ language: 'lua5.4', source, limits: { timeMs: 30_000 } });
  const rows = async (): Promise<number> =>
    (await service.get<Holders>(pathOf(id))).holders.find(({ path }) => path === 'rows')?.objects ?? 0;
  await until(async () => (await rows()) > 10);
  const first = await snapshotOf(id);
  const between = await rows();
  await until(async () => (await rows()) > between + 10);
  const changes = Object.values(await diff(first, await snapshotOf(id)));
  const { addedCount, removedCount } = changes.find(({ name }) => name === 'table main.lua:4');
  expect(addedCount).toBeGreaterThan(10);
  expect(removedCount).toBe(0);
  await service.cancel(id);
  await service.wait(id);
  expect(await refusal(pathOf(id))).toMatch(/^404 no_report/);
});

test('a slow walk at the end of a cancelled job costs neither its reports nor its worker', async () => {
  const workerFile = fileURLToPath(new URL('slow-walk-entry.mjs', import.meta.url));
  const slow = await serviceForTest({ languages: ['lua5.4'], workerFile });
  const source = 'rows = {} for n = 1, 20000 do rows[n] = {} end while true do end';
  const { id } = await slow.submit({
    language: 'lua5.4',
    source,
    limits: { timeMs: 30_000 },
    debug: { holders: true },
  });
  await until(async () => (await slow.job(id)).memory.currentPackets > 20_000);
  await slow.cancel(id);
  await slow.wait(id);
  expect(await slow.get(pathOf(id))).toMatchObject({ explanation: expect.stringMatching(/^`rows` holds 9/) });
  expect(await slow.metric('guardzone_worker_restarts_total')).toBe(0);
});
