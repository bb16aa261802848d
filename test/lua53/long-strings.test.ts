import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { PREPAID, STEPPED } from '../../bench/lua53/pauses.ts';
import { NumeralReader } from '../../sandboxes/lua/read-numerals.ts';
import { SLICE_BYTES } from '../../sandboxes/lua/slices.ts';
import { Job } from '../../sandboxes/runtime/job.ts';
import { MIB, resultOf, run } from './fixture.ts';

const SIZE_BYTES = 4 * MIB;
const options = { args: [String(SIZE_BYTES)], limits: { memoryBytes: 64 * MIB } };

afterEach(() => vi.restoreAllMocks());

test.each(Object.entries(STEPPED))('%s is counted a slice at a time, and a step limit stops it', (_, source) => {
  const tick = vi.spyOn(Job.prototype, 'tick');
  const { status, steps } = run(source, options);
  expect(status).toBe('ok');
  // A slice of the dearest kind, on top of the fuel that was left.
  expect(tick.mock.calls.filter(([counted]) => counted > SLICE_BYTES / 4 + 1000)).toEqual([]);
  const limits = { ...options.limits, steps: steps - SIZE_BYTES / 256 };
  expect(run(source, { ...options, limits }).status).toBe('step_limit');
});

test.each(Object.entries(PREPAID))('%s looks at the limits while it works', (_, source) => {
  const poll = vi.spyOn(Job.prototype, 'poll');
  expect(run(source, options).status).toBe('ok');
  // Making the string accounts for one look in each slice.
  expect(poll.mock.calls.length).toBeGreaterThan((2.5 * SIZE_BYTES) / SLICE_BYTES);
});

test('a decimal numeral is read as V8 reads it', () => {
  const digits = fc.stringMatching(/^0{0,3}\d{0,30}0{0,3}$/);
  const exponent = fc.option(fc.oneof(fc.integer({ min: -30, max: 30 }), fc.integer({ min: -400, max: 400 })));
  fc.assert(
    fc.property(fc.constantFrom('', '-', ' +'), digits, fc.option(digits), exponent, (sign, whole, fraction, power) => {
      const text = `${sign}${whole}${fraction === null ? '' : `.${fraction}`}${power === null ? '' : `e${power}`}`;
      const value = new NumeralReader(Buffer.from(text), 0, { spendBytes() {} }).signedDecimal();
      expect(value).toBe(whole || fraction ? Number(text) : null);
    }),
    { numRuns: 3000 },
  );
});

test('a digit far behind a tie still decides the rounding', () => {
  const results = resultOf(`
    local tie, zeros, all = "9007199254740993.", ("0"):rep(2e5), {}
    for _, read in ipairs {tonumber, json.decode, require("cjson").decode} do
      all[#all + 1] = {read(tie .. zeros) - 2^53, read(tie .. zeros .. "1") - 2^53, read("-0." .. zeros .. "25e200001")}
    end
    return all`);
  expect(results).toEqual(Array(3).fill([0, 2, -2.5]));
});

test('what lies across the edge of a slice is found, compared and copied', () => {
  const results = resultOf(`
    local all = {}
    for n = ${2 * SLICE_BYTES - 1}, ${2 * SLICE_BYTES + 1} do
      local pad = ("abc"):rep(n):sub(1, n)
      local x, y = pad .. "x", pad .. "y"
      all[#all + 1] = {x:find("x", 1, true) - n, x < y, pad < x, x == pad .. "x", x ~= y, ({[x] = 1})[y] == nil, x:sub(-2, -2) == pad:sub(-1)}
    end
    return all`);
  expect(results).toEqual(Array(3).fill([1, true, true, true, true, true, true]));
});
