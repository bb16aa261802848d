// Misuses the heap as a faulty interpreter would, in ways that no script can.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Debugger } from '../../sandboxes/allocator/debug/debugger.ts';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { ReportWriter } from '../../sandboxes/allocator/reports/writer.ts';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import { BASE, createHeap, reportOf } from './fixture.ts';

test.each([8, 21])('each byte of both guards of %d is checked, at a free, a resize and the end', (guardBytes) => {
  for (let index = 0; index < guardBytes; index++) {
    for (const side of ['low', 'high']) {
      const { heap, position } = createHeap(1000, guardBytes);
      const address = heap.allocate(13, 0);
      heap.layout.bytes[side === 'low' ? address - 1 - index : address + 13 + index] = 0;
      position.line = 9;
      const where = `${side} guard failed at ${address.toString(16)}, script 9`;
      const report = `${side} guard byte ${index} is 0x0\n${where}\n13 bytes allocated at (script 1)\nblock serial 1`;
      for (const act of [() => heap.free(address), () => heap.resize(address, 20), () => heap.checkGuards()]) {
        expect(reportOf(act)).toBe(report);
      }
    }
  }
});

test('a change to any bit of a header makes an invalid block', () => {
  for (let bit = 0; bit < 128; bit++) {
    const { heap } = createHeap(100_000);
    const address = heap.allocate(40, 0);
    heap.allocate(50_000, 0);
    heap.layout.bytes[address - heap.layout.prefixBytes + (bit >> 3)] ^= 1 << (bit & 7);
    expect(
      reportOf(() => heap.free(address)),
      `bit ${bit}`,
    ).toBe(`invalid block at ${address.toString(16)}, script 1`);
  }
});

test('a second free, and a pointer that was never given, are named', () => {
  const { heap } = createHeap(1000);
  const address = heap.allocate(100, 0);
  for (const wild of [address + 8, 8, -8, 2 ** 30]) expect(reportOf(() => heap.free(wild))).toMatch(/^invalid block/);
  heap.free(address);
  expect(reportOf(() => heap.free(address))).toBe(`double free at ${address.toString(16)}, script 1`);
});

test('a damaged free list is not followed', () => {
  const { heap } = createHeap(1000);
  const address = heap.allocate(16, 0);
  const neighbour = heap.allocate(16, 0);
  heap.free(address);
  heap.layout.writeFree(address - heap.layout.prefixBytes, heap.layout.spanOf(16), neighbour - heap.layout.prefixBytes);
  expect(reportOf(() => heap.arena.checkLists())).toMatch(/^invalid block/);
  heap.allocate(16, 0);
  expect(reportOf(() => heap.allocate(16, 0))).toMatch(/^invalid block/);
});

test('scribble reports a write to a freed block when the block leaves its quarantine', () => {
  const { heap, position } = createHeap(1000);
  new Debugger(heap, { ...DEFAULT_DEBUG, scribble: true });
  const address = heap.allocate(16, 0);
  position.line = 2;
  heap.free(address);
  heap.layout.bytes[address + 3] = 1;
  position.line = 3;
  const report = reportOf(() => {
    for (let count = 0; count < 2000; count++) heap.free(heap.allocate(16, 0));
  });
  expect(report).toMatch(
    /^freed byte 3 is 0x1\nwrite after free at \w+, script 3\n.*\(script 1\)\nfreed at \(script 2\)/,
  );
});

test('whatever is written over the heap, it holds its limit, ends every walk and still gives a dump', () => {
  const writes = fc.array(fc.tuple(fc.nat(2000), fc.oneof(fc.integer(), fc.integer({ min: -4000, max: 4000 }))), {
    minLength: 1,
  });
  const property = fc.property(writes, (writes) => {
    const { heap } = createHeap(20_000);
    const blocks = Array.from({ length: 60 }, (_, index) => heap.allocate(index % 10 === 0 ? 1100 : index, 0));
    for (const address of blocks.filter((_, index) => index % 2 === 0)) heap.free(address);
    for (const [word, value] of writes) heap.layout.view.setInt32(BASE + 4 * word, value, true);
    reportOf(() => heap.arena.checkLists());
    reportOf(() => {
      for (const address of blocks.filter((_, index) => index % 2 === 1)) heap.resize(address, 200);
      while (heap.allocate(1050, 0) !== 0);
    });
    expect(heap.maximumBytes).toBeLessThanOrEqual(20_000);
    const writer = new ReportWriter(new Debugger(heap, DEFAULT_DEBUG));
    writer.addDump(10);
    expect(openReports(writer.finish()).dump?.currentBytes).toBe(heap.currentBytes);
  });
  fc.assert(property, { seed: 8, numRuns: 500 });
});

test("the last check finds a change to any byte of a baseline block's guards, and sums the rest exactly", () => {
  const { heap, memory } = createHeap(100_000);
  const sizes = [0, 1, 7, 8, 9, 40, 2000, 3];
  const blocks = sizes.map((size) => heap.allocate(size, 1));
  heap.free(blocks[3]);
  heap.restore(memory, heap.save());
  heap.allocate(8, 0);
  const check = () => {
    const writer = new ReportWriter(new Debugger(heap, DEFAULT_DEBUG));
    return { holds: writer.addDump(10), baseline: openReports(writer.finish()).dump?.baseline };
  };
  const baseline = { bytes: 2060, packets: 7 };
  expect(check()).toEqual({ holds: true, baseline });
  const { bytes } = heap.layout;
  for (const [index, address] of blocks.entries()) {
    if (index === 3) continue;
    for (let offset = -8; offset < 8; offset++) {
      const at = offset < 0 ? address + offset : address + sizes[index] + offset;
      bytes[at] ^= 1;
      expect(check()).toEqual({ holds: false, baseline });
      bytes[at] ^= 1;
    }
    for (let at = address - heap.layout.prefixBytes; at < address - 8; at++) {
      bytes[at] ^= 4;
      expect(check().holds).toBe(false);
      bytes[at] ^= 4;
    }
  }
});
