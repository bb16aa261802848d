import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);
const FUZZ = { seed: 54, numRuns: 400 };

test('any input comes back as it went in, directly and through json.encode and json.decode', () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'grapheme', depthSize: 'small' }), (value) => {
    const inputJson = JSON.stringify([value]);
    const { resultJson } = run('return input, json.decode(json.encode(input))', { inputJson });
    expect(JSON.parse(resultJson)).toEqual([JSON.parse(inputJson), JSON.parse(inputJson)]);
  });
  fc.assert(property, FUZZ);
});

test('64-bit integers and doubles cross exactly, and keep their type', () => {
  const integers = fc.property(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), (value) => {
    expect(run('return input, math.type(input)', { inputJson: `${value}` }).resultJson).toBe(`[${value},"integer"]`);
  });
  const doubles = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    const { resultJson } = run('return input, math.type(json.decode(json.encode(input)))', {
      inputJson: value.toExponential(),
    });
    expect(JSON.parse(resultJson)).toEqual([value === 0 ? 0 : value, 'float']);
  });
  fc.assert(integers, FUZZ);
  fc.assert(doubles, FUZZ);
});

test.each([
  ['', 'null'],
  ['return nil', 'null'],
  ['return 1, nil, "a"', '[1,null,"a"]'],
  ['return 2^53, -0.0, 1e300, 0.1', '[9007199254740992.0,-0.0,1e+300,0.1]'],
  ['return {}, json.array(), json.array({}), json.decode("[]"), json.null', '[{},[],[],[],null]'],
  ['local t = json.decode("[1]") t[1] = nil return t', '[]'],
  ['local t = json.array() t.x = 1 return t, getmetatable(t)', '[{"x":1},null]'],
  ['return {[2] = 2, [1] = 1}, {[2] = 2}, {[0] = 0}, {[1.5] = 1}', '[[1,2],{"2":2},{"0":0},{"1.5":1}]'],
  ['local shared = {1} return {shared, shared}', '[[1],[1]]'],
  ['return setmetatable({}, {__pairs = error, __index = error, __len = error})', '{}'],
  ['return "\\0\\"\\\\\\n\\127é"', '"\\u0000\\"\\\\\\n\x7fé"'],
  ['return json.decode("9223372036854775808"), json.decode(\'"\\\\ud83d\\\\ude00"\')', '[9223372036854776000.0,"😀"]'],
])('%j gives %s', (source, resultJson) => {
  expect(run(source)).toMatchObject({ status: 'ok', resultJson, warnings: [] });
});

test.each([
  ['return 1, {["a b"] = {1/0}}', 'result[2]["a b"][1] is infinity'],
  ['return {co = coroutine.create(print)}', 'result.co is a thread'],
  ['return {io.stdout}', 'result[1] is a userdata'],
  ['return {inner = {[true] = 1}}', 'result.inner has a key that is a boolean'],
  ['return {[5] = 1, ["5"] = 2}', 'result has both 5 and "5" as keys'],
  ['local t = {} for i = 1, 600 do t = {t} end return t', 'is nested more than 512 levels deep'],
  ['json.encode({f = print})', 'value.f is a function'],
  ['json.decode(("["):rep(600))', 'nested more than 512 levels deep at position 513'],
])('%j is an error', (source, message) => {
  expect(run(source)).toMatchObject({ status: 'error', error: { line: 1, message: expect.stringContaining(message) } });
});

test('a long string crosses whole', () => {
  const text = Array.from({ length: 30_000 }, (_, index) => `${index}"é\n`).join('');
  expect(JSON.parse(run('return input', { inputJson: JSON.stringify(text) }).resultJson)).toBe(text);
});

test('a result that is not UTF-8 comes with a warning', () => {
  expect(run('return "a\\255"')).toMatchObject({
    resultJson: '"a\ufffd"',
    warnings: [expect.stringContaining('not UTF-8')],
  });
});

test('a null input is nil, and a null inside one is json.null', () => {
  expect(run('return input == nil', { inputJson: 'null' }).resultJson).toBe('true');
  expect(run('return input.a == json.null', { inputJson: '{"a":null}' }).resultJson).toBe('true');
});
