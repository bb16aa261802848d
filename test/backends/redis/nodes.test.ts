// Two real processes as one service, and what becomes of their jobs when one is killed, paused or stopped.
import { describe, expect, test } from 'vitest';
import { MIB } from '../../../src/model/size.ts';
import { answer, follow, story } from '../../helpers/events.ts';
import { spawnService } from '../../helpers/process.ts';
import { lua, spin } from '../../helpers/scripts.ts';
import { type Client, type Job, type Load, until } from '../../helpers/service.ts';
import { ADMIN_KEY, verdict } from '../../helpers/suite.ts';
import { restartsSuite } from '../../scheduling/restarts.suite.ts';
import { noRedis, redisForTest, SHORT_LEASE_MS, spawnNode, storedBy } from './fixture.ts';

const loadOf = (node: Client) => node.get<Load>('/v1/tenants/default/memory');
const attempt = (node: Client, id: string, attempts: number) =>
  until(async () => {
    const job = await node.job(id);
    return job.attempts >= attempts && job.status === 'running' && job.memory.totalMallocs > 0 && job;
  });

describe.skipIf(noRedis)('two processes', () => {
  restartsSuite(async () => {
    const { url } = await redisForTest();
    return () => spawnService(['--redis', url, '--workers', '1', '--lease-ms', String(SHORT_LEASE_MS)]);
  });

  test("a stream through another node outlives the job's node, and says that a new attempt begins", async () => {
    const { url } = await redisForTest();
    const victim = await spawnNode(url);
    const { id } = await victim.run(lua('print "up" return host.price()', { functions: ['price'] }));
    const survivor = await spawnNode(url);
    const reader = await follow(survivor, id);
    await reader.expect('call');
    await victim.stop('SIGKILL');
    expect((await reader.expect('job')).data.attempts).toBe(2);
    await reader.expect('call');
    await answer(survivor, id, 1, { result: 1 });
    const attempt = ['job', 'stdout:up\n', 'call:price'];
    expect(story(await reader.all())).toEqual([...attempt, ...attempt, 'end']);
  });

  test('one budget holds over both', async () => {
    const { url } = await redisForTest();
    const [one, other] = await Promise.all([spawnNode(url), spawnNode(url)]);
    const request = spin({ limits: { memoryBytes: 6 * MIB } });
    await one.ok('PUT', '/v1/tenants/default', { budgetBytes: '10MiB' });
    const first = await one.start(request);
    const second = await other.submit(request);
    await other.dump(first.id);
    for (const node of [one, other]) {
      expect(await loadOf(node)).toMatchObject({ reservedBytes: 6 * MIB, runningJobs: 1, queuedJobs: 1 });
      expect(await node.metric('guardzone_tenant_memory_reserved_bytes{tenant="default"}')).toBe(6 * MIB);
    }
    // Each node has one worker, so two jobs at once are one on each.
    await other.ok('PUT', '/v1/tenants/default', { budgetBytes: '12MiB' });
    await one.running(second.id);
    expect(await loadOf(one)).toMatchObject({ reservedBytes: 12 * MIB, runningJobs: 2 });
    for (const { id } of [first, second]) await one.cancel(id);
    expect([await storedBy(one, 'cancelled'), await storedBy(other, 'cancelled')]).toEqual([1, 1]);
  });

  test('kill -9 of a node under load loses no acknowledged job, and its running job moves', async () => {
    const { url } = await redisForTest();
    const victim = await spawnNode(url, '--workers', '2');
    const moving = await victim.start(spin());
    await victim.ok('PATCH', `/v1/jobs/${moving.id}/debug`, { validate: true });
    const survivor = await spawnNode(url, '--workers', '2');
    const acknowledged = new Map<string, number>();
    let sent = 0;
    const flood = async (node: Client): Promise<void> => {
      while (sent < 120) {
        const input = sent++;
        const job = await node.submit(lua('for i = 1, 1e5 do end return input', { input })).catch(() => null);
        if (job === null) return;
        acknowledged.set(job.id, input);
        if (acknowledged.size === 60) void victim.stop('SIGKILL');
      }
    };
    await Promise.all([victim, victim, victim, survivor].map(flood));
    // Each of the victim's three callers lost the request that it was making.
    expect(acknowledged.size).toBeGreaterThanOrEqual(117);
    for (const [id, input] of acknowledged) expect(await survivor.wait(id)).toMatchObject({ result: input });
    expect(await attempt(survivor, moving.id, 2)).toMatchObject({ seed: moving.seed, debug: { validate: true } });
    await survivor.cancel(moving.id);
    const idle = await until(async () => {
      const load = await loadOf(survivor);
      return load.queuedJobs + load.runningJobs === 0 && load;
    });
    expect(idle).toMatchObject({ reservedBytes: 0, currentBytes: 0 });
  });

  test('kill -9 amid bundles loses no job that was answered or queued, and no budget', async () => {
    const { url } = await redisForTest();
    const victim = await spawnNode(url, '--workers', '2');
    const runs = Array.from({ length: 400 }, (_, input) => ({ input }));
    await victim.ok('POST', '/v1/batches', lua('return input', { runs }));
    const answered: Job[] = [];
    const callers = Array.from({ length: 8 }, async () => {
      for (;;) answered.push(await victim.run(lua('return input', { input: answered.length })));
    });
    const broken = Promise.allSettled(callers);
    await until(() => answered.length > 200);
    const { jobs } = await victim.ok<{ jobs: Job[] }>('POST', '/v1/batches?wait=false', lua('return input', { runs }));
    await victim.stop('SIGKILL');
    await broken;
    const survivor = await spawnNode(url);
    for (const job of answered) expect(await survivor.job(job.id)).toEqual(job);
    for (const [input, { id }] of jobs.entries()) expect((await survivor.wait(id)).result).toBe(input);
    await until(async () => (await loadOf(survivor)).reservedBytes === 0);
  });

  test('a node that is paused past its lease and resumed stores no second result', async () => {
    const { url } = await redisForTest();
    const paused = await spawnNode(url);
    const { id } = await paused.start(spin());
    const other = await spawnNode(url);
    process.kill(paused.pid, 'SIGSTOP');
    await attempt(other, id, 2);
    expect(await loadOf(other)).toMatchObject({ reservedBytes: 16 * MIB, runningJobs: 1 });
    const result = await other.cancel(id);
    process.kill(paused.pid, 'SIGCONT');
    await until(() => paused.log().includes('its lease ran out'));
    // With the other node gone, this runs on the worker that the stale attempt had.
    await other.stop('SIGTERM');
    await until(async () => (await paused.send<Job>('POST', '/v1/jobs', lua('return 1'))).body.status === 'ok');
    expect(await paused.job(id)).toEqual(result);
    expect(await storedBy(paused, 'cancelled')).toBe(0);
    expect(await loadOf(paused)).toMatchObject({ reservedBytes: 0, runningJobs: 0 });
  });

  test("a dead node's job can be read, refuses live commands clearly, and can be cancelled", async () => {
    const { url } = await redisForTest();
    const victim = await spawnNode(url, '--lease-ms', '4000');
    const { id } = await victim.start(spin());
    const other = await spawnNode(url);
    await victim.stop('SIGKILL');
    expect(await other.job(id)).toMatchObject({ status: 'running', memory: { currentBytes: expect.any(Number) } });
    expect(verdict(await other.send('GET', `/v1/jobs/${id}/memory/active`))).toBe('503 node_unavailable');
    expect(await other.cancel(id)).toMatchObject({ status: 'cancelled', attempts: 1 });
    expect(await loadOf(other)).toMatchObject({ reservedBytes: 0, runningJobs: 0, queuedJobs: 0 });
  });

  test('SIGTERM hands a running job to another node at once, and costs it no attempt', async () => {
    const { url } = await redisForTest();
    // With such a lease, only the handing over can move the job before the test times out.
    const leaving = await spawnNode(url, '--grace-ms', '0', '--lease-ms', '600000');
    const { id } = await leaving.start(spin());
    const other = await spawnNode(url);
    expect(await leaving.stop('SIGTERM')).toBe(0);
    await attempt(other, id, 1);
    expect(await other.cancel(id)).toMatchObject({ status: 'cancelled', attempts: 1 });
  });

  test('a node that is killed while it removes a tenant leaves that to another', async () => {
    const redis = await redisForTest();
    const args = ['--redis', redis.url, '--languages', 'lua5.4', '--workers', '1', '--lease-ms', `${SHORT_LEASE_MS}`];
    const [runner, remover] = [await spawnService(args, ADMIN_KEY), await spawnService(args, ADMIN_KEY)];
    const acme = await runner.tenant('acme');
    await acme.run(lua('return 1'));
    // Each node has one, so the removal must wait for the node that is paused.
    for (const _ of [runner, remover]) await acme.start(spin());
    await acme.submit(spin());
    process.kill(runner.pid, 'SIGSTOP');
    const removal = remover.send('DELETE', '/v1/tenants/acme').catch(() => 'cut short');
    await until(() => redis.use(async (client) => (await client.hexists('guardzone:tenant:acme', 'closed')) === 1));
    await remover.stop('SIGKILL');
    expect(await removal).toBe('cut short');
    process.kill(runner.pid, 'SIGCONT');
    await until(() => runner.log().includes('the removal of a tenant was finished'));
    expect(await redis.use((client) => client.keys('*acme*'))).toEqual([]);
    expect(await redis.use((client) => client.keys('guardzone:[jr]*'))).toEqual([]);
    expect((await runner.send('PUT', '/v1/tenants/acme')).status).toBe(201);
  });
});
