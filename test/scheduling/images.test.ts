// Stored scripts' images are a cache: with or without one, a job gives the same answer.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ImageCache } from '../../src/execution/image-cache.ts';
import { Node } from '../../src/execution/node.ts';
import { NoStore } from '../../src/library/no-store.ts';
import { OWN_TENANT, toJobRequest } from '../../src/library/request.ts';
import { jobJson } from '../../src/model/job.ts';
import { MIB } from '../../src/model/size.ts';
import { Jobs } from '../../src/scheduling/jobs.ts';
import { until } from '../helpers/service.ts';

const NO_LOG = { debug() {}, info() {}, warn() {}, error() {} };

async function start(language: string, imageCacheBytes: number) {
  const node = await Node.start(
    { workers: 1, languages: [language], memoryBudgetBytes: Infinity, imageCacheBytes },
    NO_LOG,
  );
  onTestFinished(() => node.close());
  const setups = new Map();
  const script = vi.fn(async (_tenant, key) => setups.get(key) ?? null);
  const jobs = new Jobs(node, Object.assign(new NoStore(), { script }));
  const run = async (request) => JSON.parse(jobJson(await jobs.run(OWN_TENANT, request).ended));
  const requestOf = (fields: object) => toJobRequest(node, { language, source: '', seed: 1, ...fields });
  async function store(scriptKey: string, setup: string, source: string) {
    setups.set(scriptKey, { ...requestOf({ source }), setup: { source: setup, clockMs: 1e12 }, scriptKey });
    expect(await run(setups.get(scriptKey))).toMatchObject({ status: 'ok' });
    return (fields = {}) => ({ ...requestOf(fields), scriptKey, script: `${scriptKey}@1` });
  }
  return { node, jobs, setups, script, run, store };
}

describe.each([
  ['lua5.4', 'seen = os.time() .. " " .. math.random(1e9)', 'return seen'],
  ['tcl8.6', 'set seen "[clock seconds] [expr {rand()}]"', 'set seen'],
])('%s', (language, setup, source) => {
  test('an image is used while it is cached, and made again the same once it has been pushed out', async () => {
    const { node, script, run, store } = await start(language, 4 * MIB);
    const call = await store('first', setup, source);
    const cached = await Promise.all(Array.from({ length: 50 }, () => run(call())));
    expect(script).not.toHaveBeenCalled();
    const [{ result, memory }] = cached;
    expect(cached.at(-1)).toMatchObject({ result: expect.stringMatching(/^1000000000 /), script: 'first@1', memory });
    const eachBytes = node.images.bytes;
    for (let count = 0; count * eachBytes <= 4 * MIB; count++) await store(`other-${count}`, setup, source);
    expect(node.images.bytes).toBeLessThanOrEqual(4 * MIB);
    for (const job of await Promise.all([run(call()), run(call()), run(call())])) {
      expect(job).toMatchObject({ status: 'ok', result, memory, attempts: 1, warnings: [] });
    }
    expect(script).toHaveBeenCalledTimes(1);
  });
});

test("making an image again is not on the job's clock, and the job can be steered and cancelled meanwhile", async () => {
  const { jobs, run, store } = await start('lua5.4', 0);
  const call = await store('slow', 'require "system.core".sleep(0.3)', 'while input do end');
  expect(await run(call({ limits: { timeMs: 250 } }))).toMatchObject({ status: 'ok' });
  for (const isSteered of [true, false]) {
    const { id, ended } = jobs.run(OWN_TENANT, call({ input: true }));
    await until(async () => (await jobs.get(id, 'whole')).status === 'running');
    if (isSteered) expect(await jobs.configure(id, { trace: true })).toBe(true);
    await jobs.cancel(id);
    expect(JSON.parse(jobJson(await ended))).toMatchObject({ status: 'cancelled', debug: { trace: isSteered } });
  }
});

test('a job says so if its setup now fails, or is gone', async () => {
  const { setups, run, store } = await start('lua5.4', 0);
  const call = await store('changed', '', '');
  setups.get('changed').setup.source = 'error("no longer")';
  expect(await run(call())).toMatchObject({ status: 'error', warnings: [expect.stringContaining('run again')] });
  setups.clear();
  expect(await run(call())).toMatchObject({
    status: 'internal_error',
    error: { message: expect.stringContaining('gone') },
  });
});

test("a tenant with many scripts pushes out its own images, and not another's", () => {
  const cache = new ImageCache(100);
  const holder = { serial: 1, dropImage: vi.fn() };
  cache.add(holder, 'modest', 'kept', 30);
  for (let count = 0; count < 20; count++) cache.add(holder, 'greedy', `key-${count}`, 10);
  expect([cache.use(holder, 'modest', 'kept'), cache.bytes, holder.dropImage.mock.calls.length]).toEqual([
    true,
    100,
    13,
  ]);
  cache.forgetHolder(holder);
  expect(cache.bytes).toBe(0);
});
