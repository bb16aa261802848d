// What jobs that wait for answers hold: threads, a stream, and room in the store.
import { expect, test } from 'vitest';
import { maxCallingThreadsFor, maxThreadsFor } from '../../src/execution/pool.ts';
import { MIB } from '../../src/model/size.ts';
import { answer, stream } from '../helpers/events.ts';
import { lua } from '../helpers/scripts.ts';
import { type Load, serviceForTest, until } from '../helpers/service.ts';
import { ADMIN_KEY } from '../helpers/suite.ts';

const languages = ['lua5.4'];
const CALLING = lua('host.price() collectgarbage()', { functions: ['price'], limits: { memoryBytes: MIB } });

test('a tenant gets half of the threads for calls beside half of the others, and leaves its neighbour running', async () => {
  const memoryBudgetBytes = 48 * MIB;
  const admin = await serviceForTest({ languages, memoryBudgetBytes, adminKey: ADMIN_KEY });
  const [tenant, other] = [await admin.tenant('many'), await admin.tenant('other')];
  const running = async () => (await tenant.get<Load>('/v1/tenants/many/memory')).runningJobs;
  const share = (maxThreadsFor(1) + maxCallingThreadsFor(memoryBudgetBytes)) / 2;
  await tenant.ok('POST', '/v1/batches', { ...CALLING, runs: Array(share + 3).fill({}) });
  await until(async () => (await running()) === share);
  const { id } = await other.run(CALLING);
  expect((await answer(other, id, 1, { result: 1 })).body.status).toBe('ok');
  expect(await running()).toBe(share);
});

test('an idle stream gets keep-alive comments', async () => {
  const reader = await stream(await serviceForTest({ languages }), CALLING);
  await reader.expect('call');
  reader.all().catch(() => {});
  await until(() => reader.comments > 0);
  expect(reader.seen).toHaveLength(2);
});
