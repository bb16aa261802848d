import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { spawnService } from '../../helpers/process.ts';
import { answering, checkKill, put } from '../../helpers/stored-scripts.ts';
import { ADMIN_KEY } from '../../helpers/suite.ts';
import { nodeForTest, noRedis, redisForTest, SHORT_LEASE_MS } from './fixture.ts';

describe.skipIf(noRedis)('stored scripts in a cluster', () => {
  test("versions survive a node's kill -9, and another makes their images again the same", async () => {
    const { url } = await redisForTest();
    await checkKill((...args) => spawnService(['--redis', url, '--lease-ms', String(SHORT_LEASE_MS), ...args]));
  });

  test('a change through one node holds for the next call on another, and both number versions as one', async () => {
    const redis = await redisForTest();
    const nodes = [await nodeForTest(redis), await nodeForTest(redis)];
    const [one, other] = nodes;
    const call = async () => (await other.send<{ result?: number }>('POST', '/v1/jobs', { script: 'n' })).body.result;
    let isBusy = true;
    const keepsItCached = (async () => {
      while (isBusy) await call();
    })();
    for (const answer of [1, 2, 3, 4, 5, 6]) {
      await put(one, 'n', answering(answer));
      expect(await call()).toBe(answer);
      if (answer % 2 === 1) continue;
      await one.ok('DELETE', '/v1/scripts/n');
      expect(await call()).toBeUndefined();
    }
    isBusy = false;
    await keepsItCached;
    const stored = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((answer) => put(nodes[answer % 2], 'n', answering(answer))),
    );
    expect(stored.map(({ body }) => body.version).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('scripts that are called in turn are each read once, and leave no key when their tenant goes', async () => {
    const redis = await redisForTest();
    const admin = await nodeForTest(redis, { adminKey: ADMIN_KEY });
    const tenant = await admin.tenant('acme');
    const ids = ['a', 'b', 'c', 'd'];
    for (const id of ids) await put(tenant, id, answering(1));
    const hget = vi.spyOn(Redis.prototype, 'hget');
    onTestFinished(() => hget.mockRestore());
    for (let lap = 0; lap < 10; lap++) for (const script of ids) await tenant.run({ script });
    expect(hget.mock.calls.flatMap(([key, id]) => (key === 'guardzone:scripts:acme' ? [id] : []))).toEqual(ids);

    await tenant.ok('DELETE', '/v1/scripts/a');
    await admin.ok('DELETE', '/v1/tenants/acme');
    expect(await redis.use((client) => client.keys('*acme*'))).toEqual([]);
    expect(await redis.use((client) => client.exists('guardzone:releases'))).toBe(0);
  });
});
