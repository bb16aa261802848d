// What the writers give must be what `JSON.stringify` would have.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headerJson } from '../../sandboxes/allocator/reports/header-json.ts';
import { stringJson } from '../../sandboxes/allocator/reports/json-text.ts';
import { DEFAULT_DEBUG } from '../../sandboxes/allocator/types.ts';
import { QUEUED } from '../../src/execution/record.ts';
import { detailsJson } from '../../src/model/job.ts';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';
import { isoTime } from '../../src/support/time.ts';

const RUNS = { seed: 1, numRuns: 300 };
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ minLength: 60, maxLength: 70 }));
const texts = fc.array(text, { maxLength: 3 });
const count = fc.maxSafeNat();
const ms = fc.oneof(
  fc.double({ min: 0, max: 1e7, noNaN: true }),
  fc.nat(1100).map((thousandths) => thousandths / 1000),
);
const counts = (...names: string[]) => fc.record(Object.fromEntries(names.map((name) => [name, count])));
const limits = fc.record({ memoryBytes: count, timeMs: count, steps: fc.option(count), outputBytes: count });

test('every single character is written as JSON.stringify writes it', () => {
  const all = Array.from({ length: 0x1_0000 }, (_, code) => `a${String.fromCharCode(code)}`);
  expect(all.filter((one) => stringJson(one) !== JSON.stringify(one))).toEqual([]);
});

test("a job's details", () => {
  const details = fc.record({
    name: text,
    exitCode: fc.option(fc.integer()),
    warnings: texts,
    error: fc.option(fc.record({ message: text, file: text, line: count, traceback: text })),
    memory: counts(...Object.keys(QUEUED.memory)),
    usage: fc.record({ queueMs: count, runMs: ms, steps: count }),
    limits: fc.oneof(limits, fc.constant(DEFAULT_LIMITS)),
    debug: fc.constantFrom(DEFAULT_DEBUG, { ...DEFAULT_DEBUG, trace: true }),
    seed: fc.maxSafeInteger(),
    attempts: count,
    build: fc.option(fc.constant('0123456789ab')),
    createdAt: fc.constant(isoTime()),
    finishedAt: fc.option(fc.constant(isoTime())),
  });
  fc.assert(
    fc.property(details, (one) => detailsJson(one) === JSON.stringify(one)),
    RUNS,
  );
});

test("the reports' header", () => {
  const flag = fc.boolean();
  const baseline = counts('bytes', 'packets');
  const parts = {
    rows: fc.array(count),
    files: texts,
    kinds: texts,
    tags: texts,
    functions: texts,
    dump: fc.record({ currentBytes: count, currentPackets: count, baseline, truncated: flag, stacksTruncated: flag }),
    trace: counts('dropped'),
    leaks: counts('allocations', 'largestBytes', 'totalBytes', 'unfreedBytes'),
    timeline: fc.array(fc.tuple(ms, count, count)),
  };
  const header = fc.record(parts, { requiredKeys: ['rows', 'files', 'kinds'] });
  fc.assert(
    fc.property(header, (one) => void expect(JSON.parse(headerJson(one))).toEqual(one)),
    RUNS,
  );
});

test('a time', () => {
  const moments = fc.array(fc.integer({ min: 0, max: 4e12 }).chain((at) => fc.constantFrom(at, at - (at % 1000))));
  fc.assert(
    fc.property(moments, (all) => all.every((at) => isoTime(at) === new Date(at).toISOString())),
    RUNS,
  );
});
