// Who holds a kept interpreter's memory. What the holders are is tested with each language's walker.
import { describe, expect, onTestFinished, test } from 'vitest';
import { createRunner, type Holders } from '../../src/index.ts';
import { nodeForTest, noRedis, redisForTest } from '../backends/redis/fixture.ts';
import { type Kept, keep, LUA, TCL } from '../helpers/interpreters.ts';
import { serviceForTest } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';

/** Each variable holds 100,000 times its name. */
const [KEPT, PASSING] = ['kept_here', 'only_in_the_running_job'];
const languages = [LUA.language, TCL.language];
const firstHolder = async ({ client, path }: Kept) =>
  (await client.get<Holders>(`${path}/memory/holders`)).holders[0].path.replace('::', '');

async function expectHolders(kept: Kept, dialect: typeof LUA): Promise<void> {
  const { client, path } = kept;
  await kept.run(dialect.hold(KEPT));
  const standing = async () => {
    const { memory, lastJob } = await kept.get();
    return [memory, lastJob, await kept.dump(), await client.get('/v1/jobs')];
  };
  const before = await standing();
  expect(await firstHolder(kept)).toBe(KEPT);
  const snapshot = await client.fetch(`${path}/memory/holders?format=heapsnapshot`);
  expect(Object.keys(await snapshot.json())).toEqual(expect.arrayContaining(['snapshot', 'nodes', 'edges']));
  expect(await standing()).toEqual(before);

  const running = await kept.start(`${dialect.hold(PASSING)}\n${dialect.spin}`);
  await expect.poll(() => firstHolder(kept), { timeout: 20_000 }).toBe(PASSING);
  await client.cancel(running.id);
  expect(await firstHolder(kept)).toBe(KEPT);
  await client.ok('DELETE', path);
  expect(verdict(await client.send('GET', `${path}/memory/holders`))).toBe('404 not_found');
}

test.each([LUA, TCL])('$language is read while it is idle and while it runs, and nothing changes', async (dialect) => {
  const service = await serviceForTest({ languages });
  await expectHolders(await keep(service, { language: dialect.language }), dialect);
});

describe.skipIf(noRedis)('in a cluster', () => {
  test('it is read through a node that does not hold it', async () => {
    const redis = await redisForTest();
    const [holder, other] = await Promise.all([nodeForTest(redis), nodeForTest(redis)]);
    await expectHolders(await keep(holder, { language: LUA.language }, other), LUA);
  });
});

test('the library reads it too', async () => {
  const runner = await createRunner({ languages: ['lua'] });
  onTestFinished(() => runner.close());
  const kept = await runner.createInterpreter({ language: 'lua' });
  await kept.run({ source: LUA.hold(KEPT) });
  expect((await kept.holders())?.holders[0]).toMatchObject({ path: KEPT, file: 'main.lua#1' });
  expect((await kept.run({ source: 'error("here")' })).error?.file).toBe('main.lua#2');
});
