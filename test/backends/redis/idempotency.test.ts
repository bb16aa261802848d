import { describe, expect, test } from 'vitest';
import { lua, spin } from '../../helpers/scripts.ts';
import { until } from '../../helpers/service.ts';
import { verdict } from '../../helpers/suite.ts';
import { listJobs, sendOnce } from '../../scheduling/idempotency.suite.ts';
import { nodeForTest, noRedis, redisForTest, spawnNode } from './fixture.ts';

describe.skipIf(noRedis)('an Idempotency-Key in a cluster', () => {
  test('makes one job when two nodes get it at the same moment, and leaves nothing behind', async () => {
    const redis = await redisForTest();
    const nodes = await Promise.all([nodeForTest(redis), nodeForTest(redis)]);
    for (let key = 0; key < 20; key++) {
      const same = await Promise.all(nodes.map((node) => sendOnce(node, `same ${key}`, lua('return 1'))));
      expect(same[0].body).toMatchObject({ status: 'ok', id: same[1].body.id });
      const other = await Promise.all(nodes.map((node, input) => sendOnce(node, `other ${key}`, lua('', { input }))));
      expect(other.map(verdict).sort()).toEqual(['200', '422 idempotency_key_reused']);
    }
    const jobs = await listJobs(nodes[0]);
    expect(jobs).toHaveLength(40);
    for (const { id } of jobs) await nodes[0].ok('DELETE', `/v1/jobs/${id}`);
    expect(await redis.use((client) => client.keys('guardzone:receipts:*'))).toEqual([]);
    expect(await redis.use((client) => client.hget('guardzone:account:default', 'storedBytes'))).toBe('0');
  });

  test('finds its job through another node when the first is killed while its caller waits', async () => {
    const redis = await redisForTest();
    const doomed = await spawnNode(redis.url);
    const lost = sendOnce(doomed, 'k', spin()).catch(() => 'lost');
    const { id } = await until(async () => (await listJobs(doomed))[0]);
    await doomed.running(id);
    await doomed.stop('SIGKILL');
    expect(await lost).toBe('lost');
    const other = await nodeForTest(redis);
    const retried = sendOnce(other, 'k', spin());
    await until(async () => (await listJobs(other))[0]?.attempts === 2);
    await other.cancel(id);
    expect((await retried).body).toMatchObject({ id, status: 'cancelled' });
  });
});
