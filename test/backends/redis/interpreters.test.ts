// What becomes of kept interpreters when their node is killed, paused or stopped, and when Redis restarts.
import { describe, expect, test } from 'vitest';
import type { RedisServer } from '../../../bench/servers/redis.ts';
import { expectLost, Kept, keep, LUA, needing, TCL } from '../../helpers/interpreters.ts';
import { until } from '../../helpers/service.ts';
import { verdict } from '../../helpers/suite.ts';
import { nodeForTest, noRedis, readiness, redisForTest, SHORT_LEASE_MS, spawnNode } from './fixture.ts';

const OPTIONS = { leaseMs: SHORT_LEASE_MS, languages: ['lua', 'tcl'] };

async function keysOfInterpreters(redis: RedisServer): Promise<string[]> {
  const keys = await redis.use((client) => client.keys('guardzone:*'));
  return keys.filter((key) => /^guardzone:(interpreter|line|holder|ending)/.test(key));
}

describe.skipIf(noRedis)('a kept interpreter', () => {
  test('is lost when its node is killed, its jobs say so, and nothing is left of it', async () => {
    const redis = await redisForTest();
    const [holder, other] = await Promise.all([spawnNode(redis.url), nodeForTest(redis, OPTIONS)]);
    const [kept, idle] = [
      await keep(holder, { language: 'lua' }, other),
      await keep(holder, { language: 'lua' }, other),
    ];
    const unfinished = [await kept.start(LUA.spin), await kept.submit(LUA.set('never'))];
    await holder.stop('SIGKILL');
    await expectLost(other, kept, unfinished);
    await expectLost(other, idle, []);
    expect(await keysOfInterpreters(redis)).toEqual([]);
  });

  test('is lost at once when its node stops, and a caller who waits is told', async () => {
    const redis = await redisForTest();
    const [holder, other] = [await nodeForTest(redis, OPTIONS), await nodeForTest(redis, OPTIONS)];
    const kept = await keep(holder, { language: 'tcl' }, other);
    const running = await kept.start(TCL.spin);
    const waiting = kept.run(TCL.set('never'));
    await until(async () => (await other.get<{ queuedJobs: number }>('/v1/memory')).queuedJobs === 1);
    await holder.close();
    expect(await keysOfInterpreters(redis)).toEqual([]);
    await expectLost(other, kept, [running, await waiting]);
  });

  test('stays lost when its node was only paused, and that node keeps new ones', async () => {
    const redis = await redisForTest();
    const [holder, other] = await Promise.all([spawnNode(redis.url), nodeForTest(redis, OPTIONS)]);
    const kept = await keep(holder, { language: 'lua' }, other);
    const running = await kept.start(LUA.spin);
    process.kill(holder.pid, 'SIGSTOP');
    await expectLost(other, kept, [running]);
    process.kill(holder.pid, 'SIGCONT');
    await until(() => holder.log().includes('interpreter ended'));
    await readiness(holder, 200);
    await expectLost(holder, kept, [running]);
    expect((await (await keep(holder, { language: 'lua' }, other)).run('return 1')).result).toBe(1);
  });

  test('outlives a restart of Redis, with each job taking effect once', async () => {
    const redis = await redisForTest({ appendfsync: 'always' });
    const node = await nodeForTest(redis, OPTIONS);
    const kept = await keep(node, { language: 'tcl' });
    await kept.run(TCL.set('>'));
    await kept.start(`${TCL.append('a')}; after 300`);
    const queued = await kept.submit(TCL.append('b'));
    await redis.stop();
    await readiness(node, 503);
    await until(() => node.service.node.memoryTotals.running(null) === 0);
    await redis.run();
    await readiness(node, 200);
    expect((await node.wait(queued.id)).result).toBe('>ab');
  });

  test("counts against its tenant's bounds on every node, and takes jobs from all in turn", async () => {
    const redis = await redisForTest();
    const [one, other] = [await nodeForTest(redis, OPTIONS), await nodeForTest(redis, OPTIONS)];
    await one.ok('PUT', '/v1/tenants/default', { budgetBytes: '20MiB', maxInterpreters: 2 });
    const make = (mebibytes: number) =>
      other.send('POST', '/v1/interpreters', { language: 'lua', ...needing(mebibytes) });
    const kept = await keep(one, { language: 'lua', ...needing(6) });
    expect([await make(5), await make(1), await make(1)].map(verdict)).toEqual(['409 conflict', '201', '409 conflict']);
    const count = (_: unknown, index: number) =>
      new Kept(kept.made, index % 2 ? one : other).run('n = (n or 0) + 1 return n');
    const counts = (await Promise.all(Array.from({ length: 40 }, count))).map(({ result }) => result as number);
    expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 40 }, (_, index) => index + 1));
  });
});
