import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Debugger } from '../../sandboxes/allocator/debug/debugger.ts';
import { footprintBound } from '../../sandboxes/allocator/heap.ts';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import { BASE, createHeap } from './fixture.ts';

const size = fc.oneof(fc.nat(64), fc.nat(1200), fc.nat(40_000));
const operation = fc.record({ op: fc.constantFrom('allocate', 'allocate', 'free', 'resize'), size, pick: fc.nat() });
const scenario = fc.record({
  limitBytes: fc.integer({ min: 1000, max: 300_000 }),
  guardBytes: fc.constantFrom(8, 8, 13, 64),
  scribble: fc.boolean(),
  operations: fc.array(operation, { maxLength: 400, size: 'max' }),
});

test('the heap agrees with a list of blocks', () => {
  const property = fc.property(scenario, ({ limitBytes, guardBytes, scribble, operations }) => {
    const { heap, position } = createHeap(limitBytes, guardBytes);
    const debug = new Debugger(heap, { ...DEFAULT_DEBUG, guardBytes, scribble });
    const live: { address: number; size: number; serial: number; line: number; kind: number }[] = [];
    const model = { totalMallocs: 0, totalFrees: 0, currentBytes: 0, maximumBytes: 0, maximumPackets: 0, refusals: 0 };
    const holds = (address: number, bytes: number, serial: number) =>
      heap.layout.isFilled(address, address + bytes, serial & 0xff);

    for (const { op, size, pick } of operations) {
      position.line++;
      const old = op === 'allocate' ? undefined : live[pick % live.length];
      if (old && !holds(old.address, old.size, old.serial)) throw new Error('a block has lost its bytes');
      const fits = model.currentBytes - (old?.size ?? 0) + size <= limitBytes;
      let address = 0;
      if (old && op === 'free') {
        heap.free(old.address);
      } else {
        address = old ? heap.resize(old.address, size) : heap.allocate(size, pick & 1);
        if ((address !== 0) !== fits)
          throw new Error(`a request that ${fits ? 'fits was refused' : 'does not fit was met'}`);
        if (!fits) {
          model.refusals++;
          continue;
        }
      }
      if (old) {
        live.splice(live.indexOf(old), 1);
        model.totalFrees++;
        model.currentBytes -= old.size;
      }
      if (address === 0) continue;
      if (old && !holds(address, Math.min(size, old.size), old.serial)) throw new Error('a resize has lost bytes');
      const serial = ++model.totalMallocs;
      heap.layout.bytes.fill(serial, address, address + size);
      live.push({ address, size, serial, line: position.line, kind: old?.kind ?? pick & 1 });
      model.currentBytes += size;
      model.maximumBytes = Math.max(model.maximumBytes, model.currentBytes);
      model.maximumPackets = Math.max(model.maximumPackets, live.length);
    }

    expect(heap.figures()).toMatchObject({ ...model, currentPackets: live.length });
    const { layout } = heap;
    const found: typeof live = [];
    heap.forEachLive((chunk) => {
      const address = chunk + layout.prefixBytes;
      found.push({
        address,
        size: layout.size(chunk),
        serial: layout.serial(chunk),
        line: layout.line(chunk),
        kind: layout.kind(chunk),
      });
    });
    expect(found).toEqual(live.toSorted((left, right) => left.address - right.address));
    expect(live.filter(({ address, size, serial }) => address % 8 !== 0 || !holds(address, size, serial))).toEqual([]);
    debug.checkBlocks();
    heap.arena.checkLists();
  });
  fc.assert(property, { seed: 8, numRuns: 300 });
});

test('memory freed in one size serves another', () => {
  const limitBytes = 2 ** 20;
  const { heap } = createHeap(limitBytes);
  let firstFootprint = 0;
  for (const size of [24, 1_000_000, 200, 5000, 48, 70_000, 900]) {
    const blocks = Array.from({ length: Math.floor(limitBytes / size) }, () => heap.allocate(size, 0));
    expect(blocks).not.toContain(0);
    firstFootprint ||= heap.figures().footprintBytes;
    for (const address of blocks) heap.free(address);
  }
  expect(heap.figures().footprintBytes).toBe(firstFootprint);
});

test('a block at the top grows where it stands', () => {
  const { heap } = createHeap(2 ** 22);
  const address = heap.allocate(2000, 0);
  for (let size = 4000; size < 2 ** 22; size *= 2) expect(heap.resize(address, size)).toBe(address);
});

test('blocks of no bytes meet the footprint bound, and the memory grows no further', () => {
  const { heap, memory } = createHeap(1000);
  while (heap.allocate(0, 0) !== 0);
  expect(heap.describeRefusal()).toMatch(/^memory footprint limit of 1052576 bytes exceeded/);
  expect(heap.figures().footprintBytes).toBeLessThanOrEqual(footprintBound(1000));
  expect(memory.buffer.byteLength).toBeLessThan(BASE + footprintBound(1000) + 65_536);
});

test('a size near 2³² is refused, not wrapped', () => {
  const { heap } = createHeap(2 ** 20);
  const address = heap.allocate(8, 0);
  expect([heap.allocate(2 ** 32 - 8, 0), heap.resize(address, 2 ** 32 - 8), heap.sizeOf(address)]).toEqual([0, 0, 8]);
});

test('after many frees in no order, new blocks lie side by side again', () => {
  const { heap } = createHeap(2 ** 22);
  const blocks = Array.from({ length: 20_011 }, () => heap.allocate(32, 0));
  heap.allocate(32, 0);
  for (let index = 0; index < blocks.length; index++) heap.free(blocks[(index * 7919) % blocks.length]);
  expect(blocks.map(() => heap.allocate(32, 0))).toEqual(blocks);
  heap.arena.checkLists();
});
