import { expect, test } from 'vitest';
import { answer, follow, story, stream } from '../helpers/events.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { folderForTest, type Load, serviceForTest, until } from '../helpers/service.ts';

const languages = ['lua5.4'];

test('a job that ends within the grace period is answered as usual', async () => {
  const service = await serviceForTest({ languages, graceMs: 60_000 });
  const answer = service.run(spin({ limits: { timeMs: 500 } }));
  await until(async () => (await service.get<Load>('/v1/memory')).totalMallocs > 0);
  await service.close();
  expect((await answer).status).toBe('time_limit');
});

test('a job that outlasts the grace period runs again after each restart, and that counts as no crash', async () => {
  const options = { languages, dataDir: folderForTest(), graceMs: 0 };
  let service = await serviceForTest(options);
  const { id } = await service.start(spin());
  for (let restart = 0; restart < 3; restart++) {
    await service.close();
    service = await serviceForTest(options);
    expect(await service.running(id)).toMatchObject({ status: 'running', attempts: 1 });
  }
});

test('a stream closes without an end, and is resumed at a new start that is no new attempt', async () => {
  const options = { languages, dataDir: folderForTest() };
  const first = await serviceForTest(options);
  const reader = await stream(first, lua('print "up" return host.price()', { functions: ['price'] }));
  const call = await reader.expect('call');
  await first.close();
  expect(story(await reader.all())).toEqual(['job', 'stdout:up\n', 'call:price']);
  const second = await serviceForTest(options);
  const { id } = reader.seen[0].data;
  const resumed = await follow(second, id, call.id);
  await resumed.expect('call');
  expect((await answer(second, id, 1, { result: 1 })).body.attempts).toBe(1);
  expect(story(await resumed.all())).toEqual(['job', 'stdout:up\n', 'call:price', 'end']);
});

test('a large dump is stored whole before the service stops', async () => {
  const options = { languages, dataDir: folderForTest(), graceMs: 60_000 };
  const first = await serviceForTest(options);
  const source = 'kept = {} for i = 1, 100000 do kept[i] = {} end';
  const { id } = await first.start(lua(source, { limits: { timeMs: 60_000 }, debug: { dumpBlocks: 1_000_000 } }));
  await first.close();
  const second = await serviceForTest({ ...options, languages: [] });
  expect((await second.job(id)).status).toBe('ok');
  expect((await second.dump(id)).blocks.length).toBeGreaterThan(100_000);
});

test('a kept job whose language is no longer served ends, and says why', async () => {
  const dataDir = folderForTest();
  const first = await serviceForTest({ languages, dataDir });
  await first.start(spin());
  const { id } = await first.submit(lua(''));
  await first.close();
  const second = await serviceForTest({ languages: [], dataDir });
  expect(await second.wait(id)).toMatchObject({
    status: 'internal_error',
    error: { message: expect.stringContaining('lua5.4 is not available') },
  });
});
