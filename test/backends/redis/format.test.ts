// What format 1 left in Redis must always be read whole, by this code and by the BullMQ that it is built with.
//
// The first line of the file is what a caller knew. Each other line is a command that restores one key, with its bytes
// as Latin-1. A node died while it ran one job, with two more queued. Keys that expire are left out.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Job, until } from '../../helpers/service.ts';
import { ADMIN_KEY } from '../../helpers/suite.ts';
import { nodeForTest, noRedis, redisForTest, SHORT_LEASE_MS } from './fixture.ts';

const lines = readFileSync(new URL('format-1.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n');
const [known, ...commands] = lines.map((line) => JSON.parse(line));

describe.skipIf(noRedis)('format 1', () => {
  test('has its tenants, keys, results and reports read, and its unfinished jobs run', async () => {
    const redis = await redisForTest();
    await redis.use(async (client) => {
      for (const [name, ...args] of commands as [string, ...string[]][]) {
        await client.call(name, ...args.map((text) => Buffer.from(text, 'latin1')));
      }
      // Or the ended job would long since have expired.
      await client.zadd('guardzone:ended:acme', Date.now(), known.ended.id);
    });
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
  });
});
