// What passes between a request and Lua 5.1, whose every number is a double.
import { expect, test } from 'vitest';
import { run } from './fixture.ts';

test.each([
  ['202 / 2, -3, 0.5', '[101,-3,0.5]'],
  ['2^53, 2^63, -2^64', '[9007199254740992,9223372036854775808,-18446744073709551616]'],
  ['1e21, 1.5e300', '[1e+21,1.5e+300]'],
  ['{[1] = 1, [3] = 3}, {[2^60] = 1}, {[1.5] = 1}', '[{"1":1,"3":3},{"1152921504606846976":1},{"1.5":1}]'],
  ['json.encode({1, 2.0}), json.array()', '["[1,2]",[]]'],
])('return %s', (values, json) => {
  expect(run(`return ${values}`).resultJson).toBe(json);
});

test.each([
  ['[9007199254740993, 9007199254740995]', '9007199254740993 in the input became 9007199254740992'],
  ['{"id": -9223372036854775807}', '-9223372036854775807 in the input became -9223372036854775808'],
  ['1'.repeat(30), `${'1'.repeat(30)} in the input became 1.111111111111111e+29`],
  ['9'.repeat(2000), `${'9'.repeat(40)}… in the input became Infinity`],
])('an integer that a double cannot hold gives one warning: %#', (inputJson, warning) => {
  expect(run('return type(input)', { inputJson }).warnings).toEqual([expect.stringContaining(warning)]);
});

test('one that it can hold comes back as it was, with none', () => {
  const inputJson = '[9007199254740992,9007199254740994,-1152921504606846976,0.1]';
  expect(run('return input', { inputJson })).toMatchObject({ resultJson: inputJson, warnings: [] });
});

test('a long string from the input is the same string as an equal one', () => {
  const inputJson = JSON.stringify(['x'.repeat(5000), 'x'.repeat(5000)]);
  expect(run('return input[1] == input[2], ({[input[1]] = 1})[("x"):rep(5000)]', { inputJson }).resultJson).toBe(
    '[true,1]',
  );
});

test('a script may have more arguments than a C function may push', () => {
  expect(run('return select("#", ...), #arg', { args: Array(10_000).fill('a') }).resultJson).toBe('[10000,10000]');
});

test.each([
  ['return json.null .. ""', "attempt to concatenate field 'null' (a json.null value)"],
  ['return json.null < true', 'attempt to compare json.null with boolean'],
  ['return ("x"):rep(json.null)', 'number expected, got json.null'],
  ['goto done ::done::', "'=' expected near 'done'"],
  ['require "ffi"', "module 'ffi' not found"],
])('%s fails by name', (source, message) => {
  expect(run(source).error?.message).toContain(message);
});

test('there is no shell', () => {
  expect(run('return os.execute(), os.execute("true") / 256, io.popen("true")').resultJson).toBe(
    '[0,127,null,"true: No such file or directory",2]',
  );
});

test('io.popen answers which system this is, and no other command', () => {
  const source = `local pipe = io.popen("uname -s")
    return pipe:read("*a"), pipe:close(), io.popen("uname -s; ls") or false, io.popen("uname", "w") or false`;
  expect(run(source).resultJson).toBe('["Linux\\n",true,false,false]');
});

test('an error has a traceback as lua5.1 prints it', () => {
  expect(run('local function f() error("x") end\nf()').error?.traceback).toBe(
    "stack traceback:\n\t[C]: in function 'error'\n\tmain.lua:1: in function 'f'\n\tmain.lua:2: in main chunk",
  );
});
