import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDuration } from '../../src/model/duration.ts';

test.each([
  ['5000', 5000],
  [' 250 MS ', 250],
  ['2s', 2000],
  ['.5 sec', 500],
  ['1.1s', 1100],
  ['1.5 minutes', 90_000],
  ['1h30m', 5_400_000],
  ['7 Days', 604_800_000],
])('%j is %d ms', (text, ms) => {
  expect(parseDuration(text)).toBe(ms);
});

test.each(['', 's', '-1', '1.5', '1,5s', '5,000', '1e3', '2 s later', '1m30', '1 month', '9'.repeat(20), 'Infinity'])(
  '%j is no length of time',
  (text) => {
    expect(parseDuration(text)).toBeNull();
  },
);

test('any text gives a safe whole number or null', () => {
  const piece = fc.constantFrom(...'0199. -+emshd\n', '99999999', 'days');
  fc.assert(
    fc.property(fc.string({ unit: piece }), (text) => {
      const ms = parseDuration(text);
      return ms === null || (Number.isSafeInteger(ms) && ms >= 0 && /\d/.test(text));
    }),
    { seed: 8601, numRuns: 2000 },
  );
});
