// What only several nodes can get wrong: racing for one budget, unlike nodes, large reports, and half-done steps.
import { describe, expect, test } from 'vitest';
import { MIB } from '../../../src/model/size.ts';
import { lua, spin } from '../../helpers/scripts.ts';
import { type Client, type Job, type Load, until } from '../../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../../helpers/suite.ts';
import { nodeForTest, noRedis, redisForTest, SHORT_LEASE_MS, storedBy, withholdWorkers } from './fixture.ts';

type Jobs = { jobs: Job[] };

const runs = (count: number) => Array.from({ length: count }, (_, input) => ({ input }));

describe.skipIf(noRedis)('nodes', () => {
  test.each([1e5, 1])(
    'that race for one budget with loops of %i never pass it, and store one result for each job',
    async (turns) => {
      const redis = await redisForTest();
      const nodes = await Promise.all([nodeForTest(redis, { workers: 2 }), nodeForTest(redis, { workers: 2 })]);
      const [one, other] = nodes;
      await one.ok('PUT', '/v1/tenants/default', { budgetBytes: '8MiB' });
      // What really runs is watched, and not what Redis believes.
      let [runningBytes, mostBytes] = [0, 0];
      for (const { node } of nodes.map(({ service }) => service)) {
        const run = node.run.bind(node);
        node.run = (worker, facts, onEnd) => {
          runningBytes += facts.limits.memoryBytes;
          mostBytes = Math.max(mostBytes, runningBytes);
          return run(worker, facts, (result) => {
            runningBytes -= facts.limits.memoryBytes;
            onEnd(result);
          });
        };
        const runBundle = node.runBundle.bind(node);
        node.runBundle = (worker, tenant, jobs, onEnd) => {
          const bytes = Math.max(...jobs.map(({ limits }) => limits.memoryBytes));
          runningBytes += bytes;
          mostBytes = Math.max(mostBytes, runningBytes);
          runBundle(worker, tenant, jobs, (end) => {
            runningBytes -= bytes;
            onEnd(end);
          });
        };
      }
      const send = async (node: Client, first: number): Promise<void> => {
        for (let input = first; input < first + 15; input++) {
          const limits = { memoryBytes: ([1, 4, 3, 8][input % 5] ?? 4) * MIB };
          expect((await node.run(lua(`for i = 1, ${turns} do end return input`, { input, limits }))).result).toBe(
            input,
          );
        }
      };
      await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map((caller) => send(caller % 2 ? one : other, caller * 101)));
      expect(mostBytes).toBe(8 * MIB);
      const [here, there] = [await storedBy(one, 'ok'), await storedBy(other, 'ok')];
      expect([here + there, here > 0, there > 0]).toEqual([120, true, true]);
      expect(await other.get('/v1/memory')).toMatchObject({ reservedBytes: 0, runningJobs: 0, queuedJobs: 0 });
    },
  );

  test('share workers by running time: short jobs are not held to the pace of long ones', async () => {
    const node = await nodeForTest(await redisForTest(), { adminKey: ADMIN_KEY });
    const [slow, quick] = [await node.tenant('slow'), await node.tenant('quick')];
    const giveBack = withholdWorkers(node);
    await slow.ok('POST', '/v1/batches?wait=false', spin({ limits: { timeMs: 1000 }, runs: runs(30) }));
    const { jobs } = await quick.ok<Jobs>('POST', '/v1/batches?wait=false', lua('', { runs: runs(20) }));
    giveBack();
    await quick.wait(jobs.at(-1)?.id ?? '');
    // Taking turns would have got through 19 or more.
    expect((await slow.get<Load>('/v1/tenants/slow/memory')).queuedJobs).toBeGreaterThan(24);
  });

  test('see a new key, and its revocation, at the very next request', async () => {
    const redis = await redisForTest();
    const options = { adminKey: ADMIN_KEY };
    const [one, other] = await Promise.all([nodeForTest(redis, options), nodeForTest(redis, options)]);
    await one.ok('PUT', '/v1/tenants/acme');
    const { id, key } = await one.ok<{ id: string; key: string }>('POST', '/v1/tenants/acme/keys');
    expect(await other.as(key).run(lua(''))).toMatchObject({ tenant: 'acme' });
    expect(await redis.use((client) => client.hget('guardzone:keys', id))).not.toContain(key.slice(-32));
    await one.ok('DELETE', `/v1/tenants/acme/keys/${id}`);
    expect(verdict(await other.as(key).send('GET', '/v1/jobs'))).toBe('401 unauthorized');
  });

  test('that are busy with a key and a tenant see each change to them as soon as it is acknowledged', async () => {
    const redis = await redisForTest();
    const options = { adminKey: ADMIN_KEY };
    const [one, other] = await Promise.all([nodeForTest(redis, options), nodeForTest(redis, options)]);
    const { tenants } = other.service.backend;
    for (let maxQueued = 1; maxQueued <= 10; maxQueued++) {
      const { id } = await one.ok<{ id: string }>('POST', '/v1/tenants/default/keys');
      const read = () => Promise.all([tenants.findKey(id), tenants.get('default')]);
      const reading = setInterval(read, 1);
      expect(await read()).toMatchObject([{ id }, { id: 'default' }]);
      await one.ok('DELETE', `/v1/tenants/default/keys/${id}`);
      expect(await tenants.findKey(id)).toBeNull();
      await one.ok('PUT', '/v1/tenants/default', { maxQueued });
      clearInterval(reading);
      expect(await read()).toMatchObject([null, { maxQueued }]);
    }
  });

  test('leave a job to the node that has its language and the memory, and end it if none has', async () => {
    const redis = await redisForTest();
    const [small, large] = await Promise.all([
      nodeForTest(redis, { memoryBudgetBytes: 20 * MIB }),
      nodeForTest(redis, { languages: ['lua5.4', 'lua5.3'] }),
    ]);
    const giveBack = withholdWorkers(large);
    const heavy = await large.submit(lua('', { limits: { memoryBytes: 32 * MIB } }));
    const foreign = await large.submit({ language: 'lua5.3', source: '' });
    giveBack();
    expect(await small.wait(heavy.id)).toMatchObject({ status: 'ok', limits: { memoryBytes: 32 * MIB } });
    expect((await small.wait(foreign.id)).status).toBe('ok');
    withholdWorkers(large);
    const stranded = await large.submit({ language: 'lua5.3', source: '' });
    await large.close();
    expect(await small.wait(stranded.id)).toMatchObject({
      status: 'internal_error',
      error: { message: 'No node serves lua5.3 any more.' },
    });
  });

  test('pass large dumps and output whole, and leave nothing of a removed tenant in Redis', async () => {
    const redis = await redisForTest();
    const options = { adminKey: ADMIN_KEY };
    const [front] = await Promise.all([nodeForTest(redis, options), nodeForTest(redis, options)]);
    withholdWorkers(front);
    const tenant = await front.tenant('acme');
    const source = 'io.write(("é"):rep(200000)) local t = {} for i = 1, 40000 do t[i] = {} end\nwhile true do end';
    const { id } = await tenant.start(spin({ source, debug: { dumpBlocks: 1e6 } }));
    await until(async () => (await tenant.job(id)).memory.currentPackets > 40_000);
    const listing = () => tenant.text(`/v1/jobs/${id}/memory/active?format=text`);
    const live = await listing();
    expect(live.split('\n').length).toBeGreaterThan(39_000);
    expect((await tenant.cancel(id)).stdout).toBe('é'.repeat(200_000));
    expect(await redis.use((client) => client.llen(`guardzone:parts:${id}`))).toBeGreaterThan(1);
    expect((await listing()).split('\n').length).toBeGreaterThan(40_000);

    await tenant.ok('POST', '/v1/batches?wait=false', spin({ runs: runs(250) }));
    await front.ok('DELETE', '/v1/tenants/acme');
    const keys = await redis.use((client) => client.keys('*'));
    expect(keys.filter((key) => key !== 'guardzone:sweep').sort()).toEqual([
      'guardzone:account:*',
      'guardzone:meta',
      'guardzone:nodes',
      'guardzone:tenant:default',
      'guardzone:tenants',
    ]);
    expect(await redis.use((client) => client.hget('guardzone:account:*', 'queuedBytes'))).toBe('0');
  });

  test('do not let many readers of one large job fill Redis', async () => {
    const redis = await redisForTest({ appendonly: 'no' });
    const node = await nodeForTest(redis);
    const { id } = await node.run(lua('io.write(("x"):rep(2e6))', { limits: { outputBytes: '4MiB' } }));
    const { jobs } = node.service.backend;
    const read = await Promise.all(
      Array.from({ length: 40 }, async () => (await jobs.get(id, 'whole'))?.output?.length),
    );
    expect(Math.min(...read.map(Number))).toBeGreaterThan(2e6);
    const info = await redis.use((client) => client.info('memory'));
    expect(Number(/used_memory_peak:(\d+)/.exec(info)?.[1])).toBeLessThan(20 * MIB);
  });

  test('leave nothing of a job after its retention, whether it was stored before it ran or after', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    await node.ok('PUT', '/v1/tenants/default', { retentionMs: 1000 });
    await node.ok('POST', '/v1/batches', lua('return input', { runs: runs(60) }));
    await until(async () => {
      const { id } = await node.run(lua('return 1'));
      return redis.use((client) => client.hget(`guardzone:job:${id}`, 'text'));
    });
    await until(async () => (await node.get<Jobs>('/v1/jobs')).jobs.length === 0);
    await redis.use(async (client) => {
      expect(
        (await client.keys('*')).filter((key) =>
          /:(job|request|index|ended|stream):|leases|waiting|-7\w{3}-/.test(key),
        ),
      ).toEqual([]);
      expect(await client.hget('guardzone:account:default', 'storedBytes')).toBe('0');
    });
  });

  test('end a job that has lost its node three times', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    const { id } = await node.start(spin());
    for (const attempts of [1, 2, 3]) {
      await until(async () => (await node.job(id)).attempts === attempts && (await node.job(id)).status === 'running');
      // The node cannot renew a lease that is gone, and another stands for it that has expired.
      await redis.use(async (client) => {
        const [lease, entry] = (await client.hmget(`guardzone:job:${id}`, 'token', 'entry')) as string[];
        const dead = lease.replace(/^\S+/, 'dead');
        const change = client.multi().zrem('guardzone:leases', lease).zadd('guardzone:leases', 0, dead);
        await change.xclaim('guardzone:stream:default', 'nodes', dead, 0, entry).exec();
      });
    }
    expect(await node.wait(id)).toMatchObject({
      status: 'internal_error',
      attempts: 3,
      error: { message: 'The job was interrupted 3 times, and is not run again.' },
    });
    expect(await node.run(lua('return 1'))).toMatchObject({ result: 1 });
  });

  test('refuse the result of an attempt that has been superseded', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: 600_000 });
    const { memoryTotals } = node.service.node;
    const run = node.service.node.run.bind(node.service.node);
    // The script ends, and the job is given to another node before the result is on its way.
    node.service.node.run = (worker, facts, onEnd) =>
      run(worker, facts, async (result) => {
        await redis.use(async (client) => {
          const lease = (await client.hget(`guardzone:job:${facts.id}`, 'token')) as string;
          await client.hset(`guardzone:job:${facts.id}`, { token: 'other', node: 'other' });
          await client.zrem('guardzone:leases', lease);
        });
        onEnd(result);
        superseded = true;
      });
    let superseded = false;
    const { id } = await node.submit(lua('return 1'));
    await until(() => superseded && memoryTotals.running(null) === 0);
    expect(await node.job(id)).toMatchObject({ status: 'running', result: null });
    expect(await storedBy(node, 'ok')).toBe(0);
  });

  test('take a job with maxQueued 0 if it can start at once on any of them', async () => {
    const redis = await redisForTest();
    const [one] = await Promise.all([nodeForTest(redis), nodeForTest(redis)]);
    await one.ok('PUT', '/v1/tenants/default', { maxQueued: 0 });
    await one.start(spin());
    await one.start(spin());
    expect(verdict(await one.send('POST', '/v1/jobs', lua('')))).toBe('429 queue_full');
  });

  test('answer those who wait with 202 when the last one stops, and keep their jobs for the next', async () => {
    const redis = await redisForTest();
    const last = await nodeForTest(redis);
    withholdWorkers(last);
    const waiting = last.send<Job>('POST', '/v1/jobs', lua('return 1'));
    await until(async () => (await last.get<Load>('/v1/memory')).queuedJobs === 1);
    await last.close();
    const { status, body } = await waiting;
    expect([status, body.status]).toEqual([202, 'queued']);
    expect(await (await nodeForTest(redis)).wait(body.id)).toMatchObject({ result: 1, attempts: 1 });
  });
});
