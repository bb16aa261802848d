import { describe, expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { bootSandbox, dumpOf } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);
const MIB = 2 ** 20;

/** "line kind" of each site that the script still holds. */
function sitesOf(source: string): string[] {
  const outcome = run(`${source}\ncollectgarbage()`);
  expect(outcome.error).toBeNull();
  return [...dumpOf(outcome).sites].filter(({ line }) => line > 0).map(({ line, kind }) => `${line} ${kind}`);
}

describe('lines and kinds', () => {
  test('each constructor has the line of its own brace', () => {
    const source = 'local n = 1\nlocal a =\n{\n  {n},\n\n  {x = n}\n}\nlocal b = n + 1\nlocal c = {}';
    expect(
      sitesOf(source)
        .filter((site) => site.endsWith('table'))
        .sort(),
    ).toEqual(['3 table', '4 table', '6 table', '9 table']);
  });

  test('strings, closures, upvalues and threads are told apart', () => {
    const source = `local n = 1
      local text = n .. "x"
      local function get()
        return n
      end
      local thread = coroutine.create(get)`;
    expect(sitesOf(source)).toEqual(
      expect.arrayContaining(['2 string', '3 function', '3 upvalue', '6 thread', '6 stack']),
    );
  });

  test('lines hold far into a long function', () => {
    const source = `local n = 0\n${'n = n + 1\n'.repeat(1000)}${'\n'.repeat(500)}local t = {}`;
    expect(sitesOf(source)).toContain('1502 table');
  });

  test('a coroutine of a library function, and loaded text, count as the line that ran them', () => {
    const source =
      'local a = 1\nlocal b = coroutine.wrap(string.rep)("x", 999)\nlocal c = load("\\n\\n\\n\\n return {}")()';
    expect(sitesOf(source)).toEqual(expect.arrayContaining(['2 string', '3 table']));
  });

  test('a stack that grows has the line of the call', () => {
    const outcome = run('local function f(n)\n  return 1 + f(n + 1)\nend\nf(1)', { limits: { memoryBytes: MIB } });
    expect(outcome).toMatchObject({ status: 'memory_limit', error: { line: 2 } });
    expect(dumpOf(outcome).sites.at(0)).toMatchObject({ line: 2, kind: 'stack' });
  });

  test('stacks cross coroutines, and cost no steps', () => {
    const source =
      'local function make()\nkept = ("x"):rep(9999) end\nlocal function body()\nmake() end\ncoroutine.wrap(body)()';
    const outcome = run(source, { debug: { stacks: true } });
    const frames = dumpOf(outcome)
      .blocks.at(0)
      .stack?.map((frame) => `${frame.function} ${frame.line}`);
    expect(frames).toEqual(['make 2', 'function <main.lua:3> 4', 'main chunk 5']);
    expect(outcome.steps).toBe(run(source).steps);
  });
});

describe('garbage never fails a job whose live data fits', () => {
  // Five of the eight megabytes stay live, so Lua's own pace would never begin a collection.
  const ballast = 'local kept = {} for i = 1, 50 do kept[i] = ("k"):rep(100000) .. i end';

  test.each([
    'local t = {i, {}, x = i}',
    'local s = ("g"):rep(500000)',
    'local s = table.concat(kept, "", 1, 6)',
    'local s = kept[1]:gsub("k+", "%0%0%0%0")',
    'local s = string.format("%s%s%q", kept[1], kept[2], kept[3])',
    'local s = kept[1]:upper() .. kept[2]:reverse() .. string.pack("s", kept[3])',
    'local s = json.decode(json.encode({kept[1], kept[2]}))',
    'setmetatable({kept[1] .. i}, {__gc = function() end})',
    'for j = 1, 500 do setmetatable({}, {__gc = type}) end',
    'coroutine.wrap(function() local function f(n) return n > 0 and 1 + f(n - 1) or coroutine.yield() end f(5000) end)()',
    'load("return " .. ("1 + "):rep(2000) .. "i")',
    'pcall(string.gsub, kept[1] .. "!", ".", {["!"] = {}})',
  ])('%s', (statement) => {
    for (const mode of ['incremental', 'generational']) {
      const source = `collectgarbage("${mode}") ${ballast} for i = 1, 150 do ${statement} end`;
      expect(run(source, { limits: { memoryBytes: 8 * MIB } }).error).toBeNull();
    }
  });

  test('even with the collector stopped', () => {
    const source = `collectgarbage("stop") ${ballast} for i = 1, 100 do local s = ("g"):rep(500000) end`;
    expect(run(source, { limits: { memoryBytes: 8 * MIB } }).error).toBeNull();
  });

  test('nor does the stack that a deep recursion has left', () => {
    const source = 'local function f(n) return n > 0 and 1 + f(n - 1) or 0 end f(50000) return #("x"):rep(3500000)';
    expect(run(source, { limits: { memoryBytes: 8 * MIB } }).error).toBeNull();
  });
});

describe('no loop escapes the meter', () => {
  test.each([
    '::top:: goto top',
    'local function f() return f() end f()',
    'for _ in function() return 1 end do end',
    'for _ in math.abs, 1, 1 do end',
    'for _ = 1, math.huge do end',
    'string.rep("", 1 << 62)',
    'table.move({}, 1, 1 << 60, 2)',
    'table.concat(setmetatable({}, {__index = function() return "" end}), "", 1, 1 << 60)',
    'table.insert(setmetatable({}, {__len = function() return 1 << 60 end}), 1, 0)',
    'local s = ("a"):rep(3000) s:find(s .. "b", 1, true) s:find(".-.-.-b")',
    'load(function() return " " end)',
    'require "re".match(("a"):rep(40), "s <- [a] s [b] / [a] s [c] / [a]")',
    'xpcall(error, function() while true do end end)',
    'local c <close> = setmetatable({}, {__close = function() while true do end end})',
    'local t = {} for i = 1, 60 do t = {t, t} end json.encode(t)',
  ])('%s', (source) => {
    expect(run(`\n${source}`, { limits: { steps: 3_000_000 } })).toMatchObject({
      status: 'step_limit',
      error: { line: 2 },
    });
  });
});

test('a result that is small in memory and vast as JSON meets the output limit', () => {
  const outcome = run('local t = {} for i = 1, 60 do t = {t, t} end\nreturn t');
  expect(outcome).toMatchObject({ status: 'output_limit', error: { line: 2 } });
});

test('json.encode stops at the memory limit', () => {
  const source = 'local s, t = ("x"):rep(1e5), {} for i = 1, 1e4 do t[i] = s end pcall(json.encode, t)';
  expect(run(source).status).toBe('memory_limit');
});
