// The published faults of Lua 5.1.5, and the ways in which its debug library breaks it.
import { describe, expect, test } from 'vitest';
import { lua51 } from '../../sandboxes/lua51/index.ts';
import { run } from './fixture.ts';

/** With scribble, a pointer to what was freed reads garbage. Guards are checked when the job ends. */
function resultOf(source: string): unknown {
  const outcome = run(source, { debug: { scribble: true, leaks: true } });
  expect(outcome.error).toBeNull();
  return JSON.parse(outcome.resultJson);
}

const problemOf = (call: string): unknown => resultOf(`return (select(2, pcall(${call})))`);

test('CVE-2014-5461: a function with many parameters and "..." is given few arguments', () => {
  const parameters = Array.from({ length: 150 }, (_, index) => `p${index}`).join(', ');
  const source = `local function f(${parameters}, ...) local a = ... return p149 == nil end
    return coroutine.wrap(function() return (f()) end)()`;
  expect(resultOf(source)).toBe(true);
});

test("CVE-2025-49844: a collection in the reader keeps the chunk's name", () => {
  const source = 'return debug.getinfo(load(function() collectgarbage() end), "S").source';
  expect(resultOf(source)).toBe('=(load)');
});

test.each(['0, 2^31 - 1', '-2^31, 2^31 - 1', '-2^31, 0', '-2, 2^31 - 1'])('CVE-2025-46817: unpack({}, %s)', (range) => {
  expect(problemOf(`unpack, {1, 2}, ${range}`)).toBe('too many results to unpack');
});

test('CVE-2025-46817: the ends of the range of indexes', () => {
  const source = `local t = {1, [-2^31] = "low", [2^31 - 1] = "high"}
    return unpack(t, -2^31, -2^31), unpack(t, 2^31 - 1, 2^31 - 1)`;
  expect(resultOf(source)).toEqual(['low', 'high']);
});

test('CVE-2025-46819: long brackets work until memory ends them', () => {
  const brackets = 'local signs = ("="):rep(2^20)';
  expect(resultOf(`${brackets} return loadstring("return [" .. signs .. "[a]" .. signs .. "]")()`)).toBe('a');
  const endless = `${brackets} local piece = "return [" load(function() local given = piece piece = signs return given end)`;
  expect(run(endless).status).toBe('memory_limit');
});

test('CVE-2024-46981: a state is closed at any point of a cycle', () => {
  for (let steps = 0; steps < 40; steps++) {
    const source = `kept = {}
      local model, calls = newproxy(true), 0
      getmetatable(model).__gc = function()
        calls = calls + 1
        if calls ~= 2 then return end
        repeat until collectgarbage("step")
        for _, proxy in ipairs(kept) do assert(getmetatable(proxy) == getmetatable(model)) end
        print("closed")
      end
      for i = 1, 50 do kept[i] = newproxy(model) end
      collectgarbage() collectgarbage("setstepmul", 100)
      for i = 1, ${steps} do collectgarbage("step") end`;
    expect(run(source, { debug: { scribble: true } })).toMatchObject({ error: null, stdout: 'closed\n' });
  }
});

test('CVE-2024-31449: bit.tohex with the most negative number of digits', () => {
  expect(resultOf('return require("bit").tohex(65535, -2^31)')).toBe('0000FFFF');
});

describe('bytecode', () => {
  test.each([
    'return loadstring(code)',
    'return load(function() return code end)',
    'local f = io.open("c", "wb") f:write(code) f:close() return loadfile("c")',
    'local f = io.open("c.lua", "wb") f:write(code) f:close() return pcall(require, "c")',
  ])('is refused by %s', (source) => {
    const [, message] = resultOf(`local code = string.dump(function() end) ${source}`) as unknown[];
    expect(message).toContain('attempt to load a binary chunk');
  });

  test('is refused as the script', () => {
    expect(run('\x1bLuaQ\0').status).toBe('syntax_error');
  });

  test('has no loader in the module', async () => {
    const { module } = await lua51.load();
    const names = Buffer.from(WebAssembly.Module.customSections(module, 'name')[0] as ArrayBuffer).toString('latin1');
    expect(names).toContain('luaV_execute');
    expect(names).not.toMatch(/luaU_undump|LoadFunction/);
  });
});

test.each(['find, text, pattern', 'match, text, pattern', 'gsub, text, pattern, ""', 'gmatch(text, pattern)'])(
  'a pattern has a depth bound in string.%s',
  (call) => {
    const attempt = (depth: number): unknown =>
      resultOf(`local text, pattern = ("a"):rep(${depth}), ("a?"):rep(${depth}) return {pcall(string.${call})}`);
    expect(attempt(199)).toContain(true);
    expect(attempt(200_000)).toEqual([false, 'pattern too complex']);
  },
);

test.each(['filler .. n', 'n .. filler', 'filler .. n .. filler'])('long strings do not collide: %s', (text) => {
  const stepsFor = (count: number): number =>
    run(`local filler, kept = ("x"):rep(500), {} for n = 1001, ${1000 + count} do kept[${text}] = true end`).steps;
  expect(stepsFor(4000)).toBeLessThan(5 * stepsFor(1000));
});

test('a reader that has given the end is not called again', () => {
  expect(resultOf('local calls = 0 load(function() calls = calls + 1 end) return calls')).toBe(1);
});

test('a chunk of nothing but too many lines is an error', () => {
  const source = 'local lines = ("\\n"):rep(2^20) return select(2, load(function() return lines end))';
  expect(resultOf(source)).toBe('(load):16777216: chunk has too many lines');
});

test("a coroutine's hook is freed with it", () => {
  const source = `local hooks = setmetatable({}, {__mode = "k"})
    for i = 1, 10 do
      local function hook() return i end
      hooks[hook] = true
      debug.sethook(coroutine.create(hook), hook, "l")
    end
    collectgarbage() collectgarbage()
    return next(hooks) == nil`;
  expect(resultOf(source)).toBe(true);
});

test('a return hook sees the locals as they were', () => {
  const source = `local seen = {}
    local function f() local a, b, c = 1, 2, 3 return a end
    debug.sethook(function()
      if debug.getinfo(2, "f").func ~= f then return end
      for i = 1, 3 do seen[i] = select(2, debug.getlocal(2, i)) end
    end, "r")
    f()
    return seen`;
  expect(resultOf(source)).toEqual([1, 2, 3]);
});

test('an error names no variable that a short cut passed over', () => {
  expect(problemOf('function() a, b, c = 1, 1, 1; (a and b or c)() end')).toMatch(/attempt to call a number value$/);
  expect(problemOf('function() missing(a or b) end')).toMatch(/attempt to call global 'missing'/);
});

describe('the debug library', () => {
  test("shows none of the parser's values to a reader", () => {
    const source = `local shown, isFirst = 0, true
      load(function()
        if isFirst then isFirst = false return "a = 1" end
        for i = 1, 10 do if select(2, debug.getlocal(2, i)) ~= nil then shown = shown + 1 end end
      end)
      return shown`;
    expect(resultOf(source)).toBe(0);
  });

  test.each([
    ['debug.getinfo, 1, ">f"', 'invalid option'],
    ['debug.setmetatable, io.stdout, {}', 'the sandbox keeps the metatable'],
    ['debug.setmetatable, json.null, {}', 'the sandbox keeps the metatable'],
    ['debug.setmetatable, newproxy(), getmetatable(io.stdout)', 'the sandbox keeps the metatable'],
    ['debug.setmetatable, newproxy(), getmetatable(require("lpeg").P(1))', 'the sandbox keeps the metatable'],
    ['debug.setfenv, io.write, {}', 'cannot change environment'],
    ['debug.setfenv, io.stdout, {}', 'cannot change environment'],
  ])('refuses %s', (call, problem) => {
    expect(problemOf(call)).toContain(problem);
  });

  test.each([
    'debug.getfenv(io.write) == _G and debug.getfenv(io.stdout) == _G',
    'debug.getregistry()._OURS == nil',
    'debug.setlocal(-1, 1, 0) == nil and select(2, debug.getlocal(-1, 1)) == nil',
    '("ab"):gsub(".", function() debug.setlocal(2, 1, 0) collectgarbage() end) == "ab"',
    'not pcall(function() return {1, (function() debug.setlocal(2, 1, 0) end)()} end)',
  ])('keeps %s', (condition) => {
    expect(resultOf(`return ${condition}`)).toBe(true);
  });

  test('leaves nothing in another coroutine after a bad argument', () => {
    const source = `local thread = coroutine.create(function() return select("#", coroutine.yield()) end)
      coroutine.resume(thread)
      for i = 1, 1000 do pcall(debug.setlocal, thread, 1, "x", i) pcall(debug.getinfo, thread, 1, "fX") end
      return select(2, coroutine.resume(thread))`;
    expect(resultOf(source)).toBe(0);
  });

  test("lets no script free a pattern's code while it runs", () => {
    const source = `local lpeg = require "lpeg"
      local pattern
      pattern = lpeg.Cmt(1, function() getmetatable(pattern).__gc(pattern) return true end)^1
      return pattern:match("abc")`;
    expect(resultOf(source)).toBe(4);
  });
});
