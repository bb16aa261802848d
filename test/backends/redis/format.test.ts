// What each format left in Redis must always be read whole.
//
// The first line of each file is what a caller knew. Each other line is a command that restores a key, with its bytes
// as Latin-1. A node died while it ran one job, with two more queued. From format 2 on, another died with a kept
// interpreter. Keys that expire are left out.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectStoredCalls } from '../../helpers/events.ts';
import { expectLost, Kept } from '../../helpers/interpreters.ts';
import { type Job, type Load, until } from '../../helpers/service.ts';
import { ADMIN_KEY } from '../../helpers/suite.ts';
import { sendOnce } from '../../scheduling/idempotency.suite.ts';
import { nodeForTest, noRedis, readiness, redisForTest, SHORT_LEASE_MS } from './fixture.ts';

function read(format: number) {
  const lines = readFileSync(new URL(`format-${format}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n');
  const [known, ...commands] = lines.map((line) => JSON.parse(line));
  return { known, commands: commands as [string, ...string[]][] };
}

async function restore(format: number) {
  const { known, commands } = read(format);
  const redis = await redisForTest();
  await redis.use(async (client) => {
    for (const [name, ...args] of commands) await client.call(name, ...args.map((text) => Buffer.from(text, 'latin1')));
    // Or the ended jobs would long since have expired.
    for (const id of await client.zrange('guardzone:ended:acme', 0, -1))
      await client.zadd('guardzone:ended:acme', Date.now(), id);
    // Its node's entry and lease have expired, whatever this machine's clock says.
    await client.del('guardzone:nodes');
    for (const [name, json] of Object.entries(await client.hgetall('guardzone:holders')))
      await client.hset('guardzone:holders', name, JSON.stringify({ ...JSON.parse(json), expiresMs: 0 }));
    for (const lease of await client.zrange('guardzone:leases', 0, -1)) await client.zadd('guardzone:leases', 0, lease);
  });
  return { redis, known };
}

describe.skipIf(noRedis)('format', () => {
  test.each([1, 2])(
    '%i has its tenants, keys, results and reports read, and its unfinished jobs run',
    async (format) => {
      const { redis, known } = await restore(format);
      const acme = (await nodeForTest(redis, { adminKey: ADMIN_KEY, leaseMs: SHORT_LEASE_MS })).as(known.key);
      expect(await acme.get('/v1/tenants/acme')).toMatchObject({
        budgetBytes: 16 * 2 ** 20,
        debug: { traceOnAtMalloc: Number.MAX_SAFE_INTEGER },
      });
      expect(await acme.job(known.ended.id)).toMatchObject(known.ended);
      expect((await acme.dump(known.ended.id)).sites[0]).toMatchObject({ line: 1, kind: 'string' });
      expect(await acme.ok<Job>('POST', `/v1/jobs/${known.ended.id}/replay?wait=false`)).toMatchObject({
        seed: known.ended.seed,
      });
      await until(async () => (await acme.job(known.running)).attempts >= 2);
      await acme.cancel(known.running);
      expect(await Promise.all(known.queued.map((id: string) => acme.wait(id)))).toMatchObject([
        { result: 2, debug: { validate: false } },
        { result: 3, debug: { validate: true } },
      ]);
      await until(async () => (await acme.get<Load>('/v1/tenants/acme/memory')).reservedBytes === 0);
      if (known.bundled !== undefined) {
        expect(await acme.job(known.bundled.id)).toMatchObject(known.bundled);
        expect(await acme.get(`/v1/jobs/${known.bundled.id}/request`)).toMatchObject(known.bundledRequest);
      }
      if (known.stored !== undefined) expect(await acme.run({ script: 'title' })).toMatchObject(known.stored);
      if (known.retry !== undefined) {
        expect((await sendOnce(acme, known.retry.key, known.retry.request)).body).toMatchObject(known.ended);
      }
      if (known.withCall !== undefined) await expectStoredCalls(acme.as(ADMIN_KEY), known.withCall);
      if (known.kept !== undefined) {
        const admin = acme.as(ADMIN_KEY);
        await expectLost(admin, new Kept(known.kept.interpreter, admin), known.kept.unfinished);
      }
      expect(await redis.use((client) => client.keys('guardzone:queue:*'))).toEqual([]);
    },
  );

  test('1 is left as it is while a node of that format lives, and upgraded when it has gone', async () => {
    const { redis, known } = await restore(1);
    const old = JSON.stringify({ id: 'old', workers: 1, open: true, expiresMs: Date.now() + 600_000 });
    await redis.use((client) => client.hset('guardzone:nodes', 'old', old));
    const node = await nodeForTest(redis, { leaseMs: SHORT_LEASE_MS });
    expect((await node.send('GET', '/readyz')).text).toContain('once every node of an older release has stopped');
    expect(await redis.use((client) => client.hget('guardzone:meta', 'format'))).toBe('1');
    await redis.use((client) => client.hdel('guardzone:nodes', 'old'));
    await readiness(node, 200);
    expect(await node.job(known.ended.id)).toMatchObject(known.ended);
  });
});
