import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Debugger } from '../../sandboxes/allocator/debug/debugger.ts';
import { Timeline } from '../../sandboxes/allocator/debug/timeline.ts';
import { openReports, UnreadableReports } from '../../sandboxes/allocator/reports/open.ts';
import { formatInfo, formatLeakTotals } from '../../sandboxes/allocator/reports/text.ts';
import { ReportWriter } from '../../sandboxes/allocator/reports/writer.ts';
import { DEFAULT_DEBUG, MAX_PROFILE_LINES, type Reports } from '../../sandboxes/allocator/types.ts';
import { LINK_COLUMNS, NODE_COLUMNS } from '../../sandboxes/graph/format.ts';
import { openGraph, openHolders, type PackedGraph } from '../../sandboxes/graph/packed.ts';
import { createHeap } from './fixture.ts';

/** Each has a row in every table. What users have stored must keep opening, so these are never rewritten. */
const [FORMAT_1, FORMAT_2] = [1, 2].map((version) =>
  Buffer.from(readFileSync(new URL(`../fixtures/reports-format-${version}.base64`, import.meta.url), 'utf8'), 'base64'),
);

function readGraph({ nodeCount, linkCount, strings, node, link }: PackedGraph) {
  return {
    strings,
    nodes: Array.from({ length: nodeCount }, (_, row) => NODE_COLUMNS.map((column) => node(row, column))),
    links: Array.from({ length: linkCount }, (_, row) => LINK_COLUMNS.map((column) => link(row, column))),
  };
}

function readAll({ dump, trace, leaks, timeline, profile, holders, heapGraph }: Reports) {
  return {
    dump: dump && { ...dump, sites: [...dump.sites], blocks: [...dump.blocks], stacks: [...dump.stacks] },
    trace: trace && { ...trace, events: [...trace.events] },
    leaks: leaks && { ...leaks, unfreed: [...leaks.unfreed] },
    timeline,
    profile: profile && { ...profile, lines: [...profile.lines], stacks: profile.stacks && [...profile.stacks] },
    holders: holders && openHolders(holders),
    heapGraph: heapGraph && readGraph(openGraph(heapGraph)),
  };
}

test('formats 1 and 2 open whole', () => {
  const place = { file: 'script', line: 7 };
  const stack = [{ function: 'f', ...place }];
  const block = { serial: 1, start: 1048, end: 1050, size: 3, kind: 'second', ...place, tag: 'é', stack };
  const usage = { kind: 'second', bytes: 3, packets: 1 };
  const inBoth = {
    dump: {
      ...{
        currentBytes: 3,
        currentPackets: 1,
        baseline: { bytes: 0, packets: 0 },
        truncated: false,
        stacksTruncated: false,
      },
      ...{ sites: [{ ...place, ...usage }], blocks: [block], stacks: [{ stack, ...usage }] },
    },
    trace: { dropped: 0, events: [{ op: 'ckalloc', serial: 1, address: 1048, size: 3, ...place }] },
    leaks: {
      ...{ allocations: 1, largestBytes: 3, totalBytes: 3, unfreedBytes: 3, truncated: false },
      unfreed: [{ ...block, firstBytes: '616263' }],
    },
    timeline: [{ ms: 0.5, bytes: 3, packets: 1 }],
  };
  expect(readAll(openReports(FORMAT_1))).toEqual({ ...inBoth, profile: null, holders: null, heapGraph: null });
  const cost = { steps: 2 ** 32 + 5, allocatedBytes: 3, allocations: 1 };
  const holder = { path: 'kept', kind: 'second', ...place, retainedBytes: 3, objects: 1 };
  expect(readAll(openReports(FORMAT_2))).toEqual({
    ...inBoth,
    profile: {
      ...cost,
      hasAllocations: true,
      truncated: false,
      lines: [{ ...place, ...cost }],
      stacks: [{ ...place, ...cost, stack }],
    },
    holders: {
      ...{ currentBytes: 3, garbageBytes: 0, refusedBytes: 0, truncated: false },
      holders: [{ ...holder, through: null, alsoHeldBy: null, holds: [] }],
      sites: [{ ...place, ...usage, path: 'kept' }],
    },
    heapGraph: {
      strings: ['', '…', 'kept', 'second script:7'],
      nodes: [
        [0, 1, 0, 1],
        [3, 3, 3, 0],
      ],
      links: [[8, 1]],
    },
  });
});

test('a later format is refused by name', () => {
  expect(() => openReports(Buffer.from(FORMAT_1).fill(3, 3, 4))).toThrow(
    'have format 3; this Guardzone reads formats up to 2',
  );
});

test.each([1, 2])('damaged bytes of format %i are read, or refused as unreadable, and nothing else', (version) => {
  const stored = version === 1 ? FORMAT_1 : FORMAT_2;
  const changes = fc.array(fc.tuple(fc.nat(stored.length - 1), fc.nat(255)), { maxLength: 4 });
  const outcomes = new Set<string>();
  const property = fc.property(changes, fc.option(fc.nat(stored.length), { freq: 2 }), (changes, cut) => {
    const bytes = Buffer.from(stored);
    for (const [at, byte] of changes) bytes[at] = byte;
    try {
      readAll(openReports(bytes.subarray(0, cut ?? undefined)));
      outcomes.add('read');
    } catch (error) {
      expect(error).toBeInstanceOf(UnreadableReports);
      outcomes.add('refused');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(outcomes.size).toBe(2);
});

test('a dump keeps the largest blocks in order, and sums all of them by site', () => {
  const blocks = fc.array(fc.record({ size: fc.oneof(fc.nat(50), fc.nat(70_000)), line: fc.nat(5) }), {
    maxLength: 300,
    size: 'max',
  });
  const property = fc.property(blocks, fc.nat(320), (blocks, kept) => {
    const { heap, position } = createHeap(2 ** 25);
    const byLine = new Map<number, number>();
    for (const { size, line } of blocks) {
      position.line = line;
      heap.allocate(size, 0);
      byLine.set(line, (byLine.get(line) ?? 0) + size);
    }
    const writer = new ReportWriter(new Debugger(heap, DEFAULT_DEBUG));
    writer.addDump(kept);
    const { dump } = readAll(openReports(writer.finish()));
    const sizes = blocks.map(({ size }) => size).sort((left, right) => right - left);
    expect(dump?.blocks.map(({ size }) => size)).toEqual(sizes.slice(0, kept));
    expect(dump?.truncated).toBe(kept < blocks.length);
    expect(new Map(dump?.sites.map(({ line, bytes }) => [line, bytes]))).toEqual(byLine);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a profile has a bounded number of lines, and loses nothing of its sums', () => {
  const { heap, position } = createHeap(2 ** 20);
  const debug = new Debugger(heap, { ...DEFAULT_DEBUG, profile: true });
  for (position.line = 1; position.line <= MAX_PROFILE_LINES + 10; position.line++) heap.free(heap.allocate(3, 0));
  debug.profiler.sample(2 ** 40);
  const writer = new ReportWriter(debug);
  writer.addProfile(2 ** 40 + 5);
  const { profile } = openReports(writer.finish());
  expect(profile).toMatchObject({ truncated: true, allocations: MAX_PROFILE_LINES + 10 });
  expect(profile?.lines.length).toBe(MAX_PROFILE_LINES + 1);
  expect(profile?.lines.at(0)).toEqual({
    file: 'script',
    line: 0,
    steps: 2 ** 40 + 5,
    allocatedBytes: 30,
    allocations: 10,
  });
});

test('parts of any length come back as they went in', () => {
  const part = fc.option(fc.uint8Array());
  const property = fc.property(part, part, (holders, heapGraph) => {
    const writer = new ReportWriter(new Debugger(createHeap(1024).heap, DEFAULT_DEBUG));
    if (heapGraph !== null) writer.addPart('heapGraph', heapGraph);
    if (holders !== null) writer.addPart('holders', holders);
    const reports = openReports(writer.finish());
    const listed = (parts: (Uint8Array | null)[]) => parts.map((bytes) => bytes && [...bytes]);
    expect(listed([reports.holders, reports.heapGraph])).toEqual(listed([holders, heapGraph]));
  });
  fc.assert(property, { seed: 1 });
});

test('a long timeline stays within 500 samples, in order, with its peak', () => {
  const { heap } = createHeap(2 ** 20);
  const timeline = new Timeline(heap);
  for (let ms = 1; ms <= 20_000; ms++) {
    heap.free(heap.allocate(ms === 7777 ? 900_000 : ms, 0));
    timeline.observe(ms);
    if (ms % 97 === 0) expect(timeline.upTo(ms).length).toBeLessThanOrEqual(500);
  }
  const samples = timeline.upTo(20_001);
  expect(samples).toEqual(samples.toSorted((left, right) => left.ms - right.ms));
  expect(Math.max(...samples.map(({ bytes }) => bytes))).toBe(900_000);
});

test('the totals have the formats of Tcl and MEMWATCH', () => {
  const info = {
    totalMallocs: 1,
    totalFrees: 22,
    currentPackets: 3,
    currentBytes: 4,
    maximumPackets: 5,
    maximumBytes: 6,
  };
  expect(formatInfo(info).split('\n')).toEqual([
    'total mallocs                      1',
    'total frees                       22',
    'current packets allocated          3',
    'current bytes allocated            4',
    'maximum packets allocated          5',
    'maximum bytes allocated            6',
    '',
  ]);
  const totals = formatLeakTotals({ allocations: 1, largestBytes: 2, totalBytes: 3, unfreedBytes: 4 });
  expect(totals).toMatch(/N\)umber.*: 1\n L\)argest.*: 2\n T\)otal.*: 3\n U\)nfreed.*: 4\n$/);
});
