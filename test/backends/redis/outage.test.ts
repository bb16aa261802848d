// What callers and jobs meet when Redis restarts, hangs, fills up or loses its data.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { lua, spin } from '../../helpers/scripts.ts';
import { type Client, type Job, type Load, until } from '../../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../../helpers/suite.ts';
import {
  nodeForTest,
  noRedis,
  readiness,
  redisForTest,
  SHORT_LEASE_MS,
  spawnNode,
  storedBy,
  withholdWorkers,
} from './fixture.ts';

const AWAY = '503 store_unavailable';

/** Gives the URL of a relay to a loopback port, which is asked for at each new connection. */
async function relayForTest(port: () => number, isCut = () => false): Promise<string> {
  const sockets: Socket[] = [];
  const relay = createServer((inbound) => {
    const outbound = connect(port(), '127.0.0.1');
    for (const [from, to] of [
      [inbound, outbound],
      [outbound, inbound],
    ] as const) {
      sockets.push(from.on('error', () => {}).on('data', (bytes) => isCut() || to.write(bytes)));
    }
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  });
  return `redis://127.0.0.1:${(relay.address() as AddressInfo).port}`;
}

describe.skipIf(noRedis)('when Redis', () => {
  test('is killed and restarted, both nodes give 503, then recover with all that was acknowledged', async () => {
    const redis = await redisForTest({ appendfsync: 'always' });
    const [one, other] = await Promise.all([spawnNode(redis.url), spawnNode(redis.url)]);
    await one.ok('PUT', '/v1/tenants/default', { budgetBytes: '16MiB' });
    const ended = await one.run(lua('return 1'));
    const running = await one.start(spin());
    const queued = await other.submit(lua('return 2'));
    const waiting = other.send('POST', '/v1/jobs', lua('return 3'));
    await until(async () => (await one.get<Load>('/v1/memory')).queuedJobs === 2);

    await redis.stop();
    expect(verdict(await waiting)).toBe(AWAY);
    for (const node of [one, other]) {
      await readiness(node, 503);
      const refusal = await node.send('POST', '/v1/jobs', lua(''));
      expect([verdict(refusal), refusal.headers.get('retry-after')]).toEqual([AWAY, '1']);
      expect(verdict(await node.send('GET', `/v1/jobs/${ended.id}`))).toBe(AWAY);
      expect(verdict(await node.send('GET', '/healthz'))).toBe('200');
      expect(await node.metric('guardzone_ready')).toBe(0);
      expect(await node.metric('guardzone_memory_reserved_bytes')).toBeUndefined();
    }
    await until(() => (one.log() + other.log()).includes('its lease ran out'));

    await redis.run();
    for (const node of [one, other]) await readiness(node, 200);
    expect(await other.job(ended.id)).toEqual(ended);
    expect(await one.get('/v1/tenants/default')).toMatchObject({ budgetBytes: 16 * 2 ** 20 });
    await until(async () => (await other.send('POST', `/v1/jobs/${running.id}/memory/validate`)).status === 200);
    await other.cancel(running.id);
    expect(await one.wait(queued.id)).toMatchObject({ result: 2 });
    // Nothing that was refused meanwhile was kept to be sent later.
    expect((await one.get<{ jobs: unknown[] }>('/v1/jobs')).jobs).toHaveLength(4);
  });

  test('is away for less than a lease, a job that ends meanwhile keeps its result', async () => {
    const redis = await redisForTest({ appendfsync: 'always' });
    const node = await nodeForTest(redis, { leaseMs: 600_000 });
    const { id } = await node.start(spin({ limits: { timeMs: 1500 } }));
    await redis.stop();
    await until(() => node.service.node.memoryTotals.running(null) === 0);
    await redis.run();
    await readiness(node, 200);
    expect(await node.wait(id)).toMatchObject({ status: 'time_limit', attempts: 1 });
  });

  test('hangs, callers get 503 and the node stops its job, which runs again afterwards', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    const { id } = await node.start(spin());
    redis.signal('SIGSTOP');
    expect(verdict(await node.send('POST', '/v1/jobs', lua('')))).toBe(AWAY);
    await readiness(node, 503);
    await until(() => node.service.node.memoryTotals.running(null) === 0);
    redis.signal('SIGCONT');
    await until(async () => (await node.send('POST', `/v1/jobs/${id}/memory/validate`)).status === 200);
    expect((await node.cancel(id)).status).toBe('cancelled');
  });

  test('is cut off from one node, that node stops its job before another takes it up', async () => {
    const redis = await redisForTest();
    let cut = false;
    const url = await relayForTest(
      () => redis.port,
      () => cut,
    );
    const isolated = await nodeForTest(redis, { redis: url, leaseMs: SHORT_LEASE_MS });
    const { id } = await isolated.start(spin());
    const other = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    cut = true;
    await until(() => other.service.node.memoryTotals.running(null) === 1);
    expect(isolated.service.node.memoryTotals.running(null)).toBe(0);
    cut = false;
    await readiness(isolated, 200);
    expect(await isolated.cancel(id)).toMatchObject({ status: 'cancelled', attempts: 2 });
    expect([await storedBy(isolated, 'cancelled'), await storedBy(other, 'cancelled')]).toEqual([0, 1]);
  });

  test('is not there yet, a node starts, joins when it comes, and can stop without it', async () => {
    const redis = await redisForTest();
    await redis.stop();
    const node = await nodeForTest(redis);
    expect(verdict(await node.send('GET', '/readyz'))).toBe(AWAY);
    await redis.run();
    await readiness(node, 200);
    await node.start(spin());
    await redis.stop();
    await node.close();
  });

  test('loses its data, those who wait are told and the service starts afresh', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    const waiting = node.send('POST', '/v1/jobs', spin());
    await until(async () => (await node.get<Load>('/v1/memory')).runningJobs === 1);
    await redis.use((client) => client.flushdb());
    expect(verdict(await waiting)).toBe('404 not_found');
    expect(await node.run(lua('return 1'))).toMatchObject({ result: 1 });
    expect(await node.get('/v1/memory')).toMatchObject({ reservedBytes: 0, runningJobs: 0, queuedJobs: 0 });
  });

  test('is full, new jobs are refused, while old ones can be read, deleted and expire', async () => {
    const redis = await redisForTest();
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    const deleted = await node.run(lua('return 1'));
    await node.ok('PUT', '/v1/tenants/default', { retentionMs: 2000 });
    const expiring = await node.run(lua('return 2'));
    await redis.use((client) => client.config('SET', 'maxmemory', '1'));
    expect((await node.send('POST', '/v1/jobs', lua(''))).body).toMatchObject({
      code: 'store_unavailable',
      detail: expect.stringContaining('maxmemory'),
    });
    await readiness(node, 503);
    expect(verdict(await node.send('GET', '/v1/jobs'))).toBe('200');
    expect(['204', '404 not_found']).toContain(verdict(await node.send('DELETE', `/v1/jobs/${deleted.id}`)));
    await until(async () => (await node.send('GET', `/v1/jobs/${expiring.id}`)).status === 404);
    await redis.use((client) => client.config('SET', 'maxmemory', '0'));
    await readiness(node, 200);
    expect(await node.run(lua('return 3'))).toMatchObject({ result: 3 });
  });

  test('is filled by a tenant, its keys, jobs and retention can be cut back, and it can be deleted', async () => {
    const redis = await redisForTest({ maxmemory: '20mb' });
    const options = { leaseMs: SHORT_LEASE_MS, adminKey: ADMIN_KEY, workers: 4 };
    const [node, other] = [await nodeForTest(redis, options), await nodeForTest(redis, options)];
    const giveBack = withholdWorkers(node);
    const acme = await node.tenant('acme', { maxRunning: 3 });
    const key = await node.ok<{ id: string }>('POST', '/v1/tenants/acme/keys');
    const running = [await acme.start(spin()), await acme.start(spin())];
    const fill = async (client: Client): Promise<string> => {
      for (;;) {
        const answer = await client.send('POST', '/v1/jobs', lua('io.write(("x"):rep(500000))'));
        if (answer.status !== 200) return verdict(answer);
      }
    };
    // What its connections hold comes and goes, and must not be what decides whether Redis is full.
    const setMaxMemory = (size: string) => redis.use((client) => client.config('SET', 'maxmemory', size));
    expect(await fill(acme)).toBe(AWAY);
    await setMaxMemory('10mb');
    for (const each of [node, other]) await readiness(each, 503);

    const { jobs } = await acme.get<{ jobs: Job[] }>('/v1/jobs?status=ok');
    for (const { id } of [jobs[0], running[0]]) await acme.ok('DELETE', `/v1/jobs/${id}`);
    await node.ok('DELETE', `/v1/tenants/acme/keys/${key.id}`);
    expect(verdict(await node.send('PUT', '/v1/tenants/new'))).toBe(AWAY);
    await node.ok('PUT', '/v1/tenants/acme', { retentionBytes: '1MiB' });
    for (const each of [node, other]) await readiness(each, 200);

    await node.ok('PUT', '/v1/tenants/acme');
    expect(await fill(acme)).toBe(AWAY);
    await setMaxMemory('6mb');
    for (const each of [node, other]) await readiness(each, 503);
    expect((await node.job(running[1].id)).status).toBe('running');
    await node.ok('DELETE', '/v1/tenants/acme');
    await readiness(node, 200);
    giveBack();
    expect(await node.get('/v1/jobs')).toMatchObject({ jobs: [] });
    expect(await node.run(lua('return 1'))).toMatchObject({ result: 1 });
  });

  test('becomes a replica, a node connects ever more seldom, and is ready when it is a primary again', async () => {
    const [redis, primary] = [await redisForTest(), await redisForTest()];
    // It never gets the primary's data, so it keeps its own.
    await primary.stop();
    const node = await nodeForTest(redis, { leaseMs: 1000 });
    const before = await node.run(lua('return 1'));
    await redis.use(async (client) => {
      const count = async (section: string, name: RegExp) => Number(name.exec(await client.info(section))?.[1] ?? 0);
      const connections = () => count('stats', /total_connections_received:(\d+)/);
      const [first, sinceMs] = [await connections(), performance.now()];
      await client.replicaof('127.0.0.1', primary.port);
      await until(async () => (await node.send('GET', '/readyz')).text.includes('it is a replica'));
      expect(verdict(await node.send('POST', '/v1/jobs', lua('')))).toBe(AWAY);
      await until(async () => (await count('errorstats', /READONLY:count=(\d+)/)) >= 20);
      const rounds = 1 + Math.log2(1 + (performance.now() - sinceMs) / 1000);
      expect((await connections()) - first).toBeLessThanOrEqual(2 * rounds);
      await client.replicaof('NO', 'ONE');
    });
    await readiness(node, 200);
    expect(await node.job(before.id)).toEqual(before);
    expect(await node.run(lua('return 2'))).toMatchObject({ result: 2 });
  });

  test('fails over behind one address, a node follows it with both of its connections', async () => {
    const [old, next] = [await redisForTest(), await redisForTest()];
    let { port } = old;
    const url = await relayForTest(() => port);
    const node = await nodeForTest(old, { redis: url, leaseMs: SHORT_LEASE_MS });
    port = next.port;
    await old.use((client) => client.replicaof('127.0.0.1', next.port));
    const clientsOf = async (redis: typeof old) =>
      String(await redis.use((client) => client.client('LIST'))).match(/name=guardzone/g)?.length ?? 0;
    await until(async () => (await clientsOf(next)) === 2);
    await readiness(node, 200);
    expect(await node.run(lua('return 1'))).toMatchObject({ result: 1 });
  });
});
