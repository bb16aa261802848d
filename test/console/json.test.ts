import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indentJson, memberText } from '../../src/console/browser/api/json-text.ts';
import { ReportParser } from '../../src/console/browser/api/report-parser.ts';

const SEEDED = { seed: 8, numRuns: 300 };
const trickyText = fc.string({ unit: fc.constantFrom(...'"\\{}[],: a\n') });
const anyJson = fc.oneof(fc.jsonValue(), trickyText, fc.dictionary(trickyText, fc.array(trickyText)));

test('JSON is laid out as JSON.stringify does', () => {
  const property = fc.property(anyJson, (value) => {
    expect(indentJson(JSON.stringify(value, null, '\t'))).toBe(JSON.stringify(value, null, 2));
  });
  fc.assert(property, SEEDED);
});

test('numbers keep their digits, and a long text is laid out only as far as asked', () => {
  expect(indentJson('[-9223372036854775808,1.0]')).toBe('[\n  -9223372036854775808,\n  1.0\n]');
  expect(indentJson(JSON.stringify(Array(10_000).fill(1)), 100).length).toBeLessThan(110);
});

test('a member is found at the top level only, whatever is around it', () => {
  const property = fc.property(anyJson, anyJson, (result, other) => {
    const decoys = { name: 'result', before: { result: other } };
    expect(memberText(JSON.stringify({ ...decoys, result, other }), 'result')).toBe(JSON.stringify(result));
    expect(memberText(JSON.stringify({ other, result }), 'result')).toBe(JSON.stringify(result));
    expect(memberText(JSON.stringify(decoys), 'result')).toBe(null);
  });
  fc.assert(property, SEEDED);
});

test('a report parses the same however it is cut into chunks', () => {
  const rows = fc.array(fc.record({ tag: trickyText, stack: fc.array(fc.record({ file: trickyText })) }));
  const property = fc.property(rows, rows, fc.integer({ min: 1, max: 200 }), (sites, blocks, chunkChars) => {
    const text = JSON.stringify({ truncated: false, baseline: { bytes: 1 }, sites, blocks });
    const parser = new ReportParser();
    for (let at = 0; at < text.length; at += chunkChars) parser.push(text.slice(at, at + chunkChars));
    expect(JSON.stringify(parser.report())).toBe(text);
  });
  fc.assert(property, SEEDED);
});

test('a report that is left within a table has the whole rows so far', () => {
  const parser = new ReportParser();
  parser.push('{"bytes":3,"blocks":[{"size":2},{"size":1},{"si');
  expect(parser.rowCount('blocks')).toBe(2);
  expect(parser.report()).toEqual({ bytes: 3, blocks: [{ size: 2 }, { size: 1 }] });
});
