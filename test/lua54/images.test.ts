// What only Lua 5.4's images hold. test/contract has the rest.
import { expect, test } from 'vitest';
import { Images, resultOf, textOf } from '../helpers/images.ts';

const lua = await Images.boot('lua5.4');

test('coroutines and loaded modules carry over', () => {
  const session = lua.keep('digits = require "lpeg".C(require "lpeg".R "09" ^ 1); cjson = require "cjson"');
  session.run('count = coroutine.wrap(function() for n = 1, 9 do coroutine.yield(n) end end); count()');
  expect(resultOf(session.run('return cjson.encode {count(), digits:match "42a"}'))).toBe('[2,"42"]');
});

test("the setup's finalizers run at the end of each job, but not between those of a kept interpreter", () => {
  const setup = 'guard = setmetatable({}, {__gc = function() print "closed" end})';
  expect(textOf(lua.prepare(setup).stdout)).toBe('');
  const image = lua.imageOf(setup);
  expect([lua.call(image), lua.call(image)].map(({ stdout }) => textOf(stdout))).toEqual(['closed\n', 'closed\n']);
  const session = lua.keep(setup);
  expect(textOf(session.run('').stdout)).toBe('');
  expect(textOf(session.run('guard = nil; collectgarbage()').stdout)).toBe('closed\n');
});

test("the setup's package.path outlives the env that it began with", () => {
  const image = lua.imageOf('package.path = "lib/?.lua;" .. package.path', 'return package.path', {
    env: { LUA_PATH: 'a/?.lua' },
  });
  expect(resultOf(lua.call(image, { env: { OTHER: '1' } }))).toBe('lib/?.lua;a/?.lua');
  expect(resultOf(lua.call(image, { env: { LUA_PATH: 'b/?.lua' } }))).toBe('b/?.lua');
});

test("a hook that fails at every call is the next script's error, and no crash", () => {
  const session = lua.keep('');
  session.run('debug.sethook(function() if armed then error("hooked", 0) end end, "c"); armed = true');
  expect(session.run('').status).toBe('error');
});

test("a setup is called after the script, if a file has the name 'setup.lua'", () => {
  const { error } = lua.prepare('error("no")', '', { files: { 'setup.lua': '' } });
  expect(error).toMatchObject({ file: 'main.lua#setup', line: 1 });
});

test("an env that would grow past its bound is the job's alone", () => {
  const session = lua.keep('');
  const env = (name: string): Record<string, string> => ({ [name]: 'x'.repeat(600_000) });
  expect(session.run('', { env: env('A') }).warnings).toEqual([]);
  const second = session.run('return #os.getenv "B"', { env: env('B') });
  expect([resultOf(second), second.warnings.length]).toEqual([600_000, 1]);
  expect(resultOf(session.run('return {#os.getenv "A", os.getenv "B" == nil}'))).toEqual([600_000, true]);
});
