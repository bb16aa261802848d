// The Redis URL, the checks that a node makes of Redis, and the embedded mode's independence of all this.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../../sandboxes/paths.ts';
import { parseAddress } from '../../../src/backends/redis/address.ts';
import { judgeServer } from '../../../src/backends/redis/server-settings.ts';
import { timingsOf } from '../../../src/backends/redis/timings.ts';
import { completeOptions } from '../../../src/service/options.ts';
import { lua } from '../../helpers/scripts.ts';
import { folderForTest, until } from '../../helpers/service.ts';
import { nodeForTest, noRedis, readiness, redisForTest, spawnNode } from './fixture.ts';

const PASSWORD = 'hunter2/@secret';

test.each([
  ['redis://example.test', { host: 'example.test', port: 6379, db: 0, tls: false, password: undefined }],
  [
    'rediss://me:p%40ss@[::1]:6380/3\n',
    { host: '::1', port: 6380, db: 3, tls: true, username: 'me', password: 'p@ss' },
  ],
  ['redis://:only@127.0.0.1/', { db: 0, username: undefined, password: 'only' }],
])('%j is read', (url, address) => {
  expect(parseAddress(url)).toMatchObject(address);
});

test.each([
  'hunter2',
  'http://:hunter2@example.test',
  'redis://:hunter2/x@example.test',
  'redis://:hunter2%@example.test',
  'redis://example.test?password=hunter2',
  'redis://example.test/hunter2',
])('%s is refused without being repeated', (url) => {
  expect(() => parseAddress(url)).toThrow(/^The Redis URL (?!.*hunter2)/);
});

test.each([
  ['redis_version:6.2.14\r\n', 'version 6.2.14'],
  ['redis_version:7.2.0\r\ncluster_enabled:1\r\n', 'Redis Cluster'],
])('a server whose INFO says %j is unfit', (info, fault) => {
  expect(judgeServer(info).fault).toContain(fault);
});

test("by default, a dead node's job is back in its queue within 12 seconds", () => {
  const { leaseMs, sweepMs } = timingsOf(completeOptions({}).leaseMs);
  expect(leaseMs + 2 * sweepMs).toBeLessThanOrEqual(12_000);
});

test('without Redis, its client is not loaded', async () => {
  const options = { dataDir: folderForTest(), workers: 1, languages: ['lua5.4'], logLevel: 'silent' };
  const program = `
    const { createService } = await import(${JSON.stringify(pathToFileURL(packagePath('dist/src/service/service.js')))});
    await (await createService(${JSON.stringify(options)})).close();
    const { createRequire } = await import('node:module');
    console.log(Object.keys(createRequire(process.cwd() + '/').cache).join(' '));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', program]);
  expect(stdout).toMatch(/node_modules.fastify/);
  expect(stdout).not.toMatch(/node_modules.ioredis/);
});

describe.skipIf(noRedis)('a node', () => {
  test('keeps the password out of its log and its answers, and leaves its data folder alone', async () => {
    const redis = await redisForTest({ requirepass: PASSWORD });
    const dataDir = join(folderForTest(), 'unused');
    const url = redis.url.replace('//', `//:${encodeURIComponent(PASSWORD)}@`);
    const node = await spawnNode(url, '--log-level', 'debug', '--data-dir', dataDir);
    expect((await node.run(lua('return 1'))).status).toBe('ok');
    await redis.use(async (client) => {
      await client.config('SET', 'requirepass', 'another');
      await client.client('KILL', 'TYPE', 'pubsub');
    });
    await until(async () => (await node.send('GET', '/readyz')).text.includes('WRONGPASS'));
    const { text } = await node.send('POST', '/v1/jobs', lua(''));
    await node.stop('SIGTERM');
    expect(node.log()).toContain('WRONGPASS');
    expect(node.log() + text).not.toContain('hunter2');
    expect(existsSync(dataDir)).toBe(false);
  });

  test('does not start if Redis turns it down', async () => {
    const redis = await redisForTest({ requirepass: 'right' });
    const start = (user: string, path = '') =>
      nodeForTest(redis, { redis: redis.url.replace('//', `//${user}`) + path });
    await expect(start(':hunter2@')).rejects.toThrow(
      /^Redis at 127\.0\.0\.1:\d+\/0 cannot be used: WRONGPASS(?!.*hunter2)/,
    );
    await expect(start('')).rejects.toThrow(/NOAUTH/);
    await expect(start(':right@', '/99')).rejects.toThrow(/DB index is out of range/);
    expect(await redis.use((client) => client.dbsize())).toBe(0);
  });

  test('warns of settings that break its promises, and of no others', async () => {
    const warningsWith = async (settings: Record<string, string>): Promise<string[]> => {
      const logStream = new PassThrough({ encoding: 'utf8' });
      await nodeForTest(await redisForTest(settings), { logStream, logLevel: 'warn' });
      return (logStream.read() ?? '').match(/Redis has [\w -]+/g) ?? [];
    };
    expect(await warningsWith({})).toEqual([]);
    expect(await warningsWith({ appendonly: 'no', 'maxmemory-policy': 'allkeys-lru' })).toEqual([
      'Redis has maxmemory-policy allkeys-lru',
      'Redis has appendonly no',
    ]);
  });

  test('refuses a Redis of a newer format, whether it is running or starting, and changes nothing', async () => {
    const redis = await redisForTest();
    const running = await nodeForTest(redis, { leaseMs: 1000 });
    await redis.use((client) => client.hset('guardzone:meta', 'format', 3));
    await readiness(running, 503);
    expect((await running.send('GET', '/v1/jobs')).text).toContain('format 3');
    await expect(nodeForTest(redis)).rejects.toThrow('it holds format 3, and this Guardzone reads up to format 2');
    expect(await redis.use((client) => client.hget('guardzone:meta', 'format'))).toBe('3');
  });

  test('shares nothing with a cluster in another database of the same Redis', async () => {
    const redis = await redisForTest();
    const [one, other] = await Promise.all([nodeForTest(redis), nodeForTest(redis, { redis: `${redis.url}/1` })]);
    const { id } = await one.run(lua(''));
    expect((await other.send('GET', `/v1/jobs/${id}`)).status).toBe(404);
    expect(await other.get('/v1/memory')).toMatchObject({ totalMallocs: 0, budgetBytes: 2 ** 30 });
  });
});
