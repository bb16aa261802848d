// Reports on their way out: pprof, the timeline, leaks, and dumps too large to send in one piece.
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { Transfers } from '../../src/http/transfers.ts';
import { streamText } from '../../src/support/streams.ts';
import { readPprof, sum } from '../helpers/pprof.ts';
import { lua, spin } from '../helpers/scripts.ts';
import { type Dump, type Job, startService, type TestService, type Timeline } from '../helpers/service.ts';
import { verdict } from '../helpers/suite.ts';

let service: TestService;
beforeAll(async () => {
  service = await startService({ languages: ['lua5.4'] });
});
afterAll(() => service.close());

const pprofOf = (id: string) => readPprof(service, `/v1/jobs/${id}/memory/active?format=pprof`);

test.each([
  [false, ['main.lua:2']],
  [true, ['main.lua:2', 'main.lua:5']],
])('with stacks %s, a pprof profile adds up to the dump and names the lines', async (stacks, stack) => {
  const source = 'local function make()\nlocal text = string.rep("x", 100000)\nreturn text\nend\nkept = make()';
  const { id, memory } = await service.run(lua(source, { debug: { stacks } }));
  const { types, samples, totals } = await pprofOf(id);
  expect(types).toEqual(['inuse_objects/count', 'inuse_space/bytes']);
  expect(totals).toEqual({ inuse_space: memory.currentBytes, inuse_objects: memory.currentPackets });
  const largest = samples.find(({ values }) => values.inuse_space > 100_000);
  expect(largest?.stack.filter((place) => place?.startsWith('main.lua'))).toEqual(stack);
});

test('a profile that is written in many parts reads as one', async () => {
  const { id, memory } = await service.run(lua(`kept = {}\n${'kept[#kept + 1] = {}\n'.repeat(5000)}`));
  const { samples, totals } = await pprofOf(id);
  expect(new Set(samples.map(({ stack }) => stack[0])).size).toBeGreaterThan(5000);
  expect(totals.inuse_space).toBe(memory.currentBytes);
});

test('a timeline has at most 500 samples, in order, the peak among them', async () => {
  const source = 'local peak = string.rep("x", 5e6) peak = nil collectgarbage() while true do local t = {} end';
  const { id, memory } = await service.run(lua(source, { limits: { timeMs: 800 } }));
  const { samples } = await service.get<Timeline>(`/v1/jobs/${id}/memory/timeline`);
  expect(samples.length).toBeLessThanOrEqual(500);
  expect(samples.toSorted((one, other) => one.ms - other.ms)).toEqual(samples);
  expect(Math.max(...samples.map(({ bytes }) => bytes))).toBe(memory.maximumBytes);
});

test('leaks that were not asked for, or are not known yet, are refused with the reason', async () => {
  const plain = await service.run(lua(''));
  expect(verdict(await service.send('GET', `/v1/jobs/${plain.id}/memory/leaks`))).toBe('404 no_report');
  const { id } = await service.start(spin({ debug: { leaks: true } }));
  expect(verdict(await service.send('GET', `/v1/jobs/${id}/memory/leaks`))).toBe('409 job_not_ended');
  await service.cancel(id);
});

test('a large dump is streamed whole, and other requests are answered while its reader waits', async () => {
  const source = 'kept = {} for i = 1, 200000 do kept[i] = {} end';
  const limits = { memoryBytes: '64MiB', timeMs: 60_000 };
  const { id, memory } = await service.run(lua(source, { limits, debug: { dumpBlocks: 1_000_000 } }));
  const unread = await service.fetch(`/v1/jobs/${id}/memory/active`);
  expect(unread.headers.get('transfer-encoding')).toBe('chunked');
  expect((await service.run(lua('return 1'))).status).toBe('ok');
  const { blocks, baseline, truncated } = (await unread.json()) as Dump;
  expect([truncated, baseline.packets + blocks.length]).toEqual([false, memory.currentPackets]);
  expect(baseline.bytes + sum(blocks.map(({ size }) => size))).toBe(memory.currentBytes);
});

test('large output is streamed, in a job and in a batch, and no character is cut in two', async () => {
  const request = lua('io.write(string.rep("x😀", 200000))');
  const { headers, body } = await service.send<Job>('POST', '/v1/jobs', request);
  expect(headers.get('transfer-encoding')).toBe('chunked');
  const { jobs } = await service.ok<{ jobs: Job[] }>('POST', '/v1/batches', { ...request, runs: [{}, {}] });
  expect([body, ...jobs].map(({ stdout }) => stdout === 'x😀'.repeat(200_000))).toEqual([true, true, true]);
});

test('a tenant with too much unread is refused reads, and gets its new jobs without their output', async () => {
  const request = lua('io.write(string.rep("x", 600000))');
  const { id } = await service.run(request);
  const hasRoom = vi.spyOn(Transfers.prototype, 'hasRoom').mockReturnValue(false);
  onTestFinished(() => hasRoom.mockRestore());
  expect(verdict(await service.send('GET', `/v1/jobs/${id}`))).toBe('429 too_many_transfers');
  expect(await service.run(request)).toMatchObject({ status: 'ok', stdout: '', outputOmitted: true });
});

test('a stream gives the event loop a turn between chunks, however fast it is read', async () => {
  let turns = 0;
  let next = setImmediate(function count() {
    turns++;
    next = setImmediate(count);
  });
  const turnsSeen = new Set<number>();
  function* pieces(): Generator<string> {
    for (let n = 0; n < 20; n++) {
      turnsSeen.add(turns);
      yield 'x'.repeat(100_000);
    }
  }
  await streamText(pieces()).toArray();
  clearImmediate(next);
  expect(turnsSeen.size).toBe(20);
});
