import { describe, expect, test } from 'vitest';
import { dumpOf } from '../helpers/sandbox.ts';
import { run } from './fixture.ts';

const MIB = 2 ** 20;
const limits = { memoryBytes: 4 * MIB };

/** "line kind" of each site that the script still holds. */
function sitesOf(source: string): string[] {
  const outcome = run(`${source}\ncollectgarbage()`);
  expect(outcome.error).toBeNull();
  return [...dumpOf(outcome).sites].filter(({ line }) => line > 0).map(({ line, kind }) => `${line} ${kind}`);
}

describe('lines and kinds', () => {
  test('every kind of object has the line that made it', () => {
    const source = `local n = 1
      local text = n .. "x"
      local function get()
        return n
      end
      local thread = coroutine.create(get)
      local list =
      {
        newproxy(),
        {x = n} }
      local loaded = loadstring("\\n\\n\\n return {}")()`;
    const sites = ['2 string', '3 function', '3 upvalue', '6 thread', '6 stack', '8 table', '9 userdata', '10 table'];
    expect(sitesOf(source)).toEqual(expect.arrayContaining([...sites, '11 table']));
  });

  test('a stack that grows has the line of the call', () => {
    const outcome = run('local function f(n)\n  return 1 + f(n + 1)\nend\nf(1)', { limits: { memoryBytes: MIB / 2 } });
    expect(outcome).toMatchObject({ status: 'memory_limit', error: { line: 2 } });
    expect(dumpOf(outcome).sites.at(0)).toMatchObject({ line: 2, kind: 'stack' });
  });

  test.each(['\nerror("failed")', '\nx = = 1'])('a long file name is found again from a message: %j', (module) => {
    const name = `${'folder/'.repeat(12)}module.lua`;
    const outcome = run(`dofile("${name}")`, { files: { [name]: module } });
    expect(outcome.error).toMatchObject({ file: name, line: 2 });
  });
});

describe('garbage never fails a job', () => {
  const ballast = (count: number): string =>
    `local kept = {} for i = 1, ${count} do kept[i] = ("k"):rep(100000) .. i end`;

  test.each([
    'for j = 1, 500 do local t = {i, {}, x = function() return j end} end',
    'local s = ("g"):rep(250000) .. i',
    'local s = table.concat(kept, i, 1, 2)',
    'local s = kept[1]:gsub("k+", "%0%0" .. i)',
    'local s = json.decode(json.encode({kept[1] .. i}))',
    'local t = {} for j = 1, 16000 do t[j] = j end',
    'coroutine.wrap(function() local function f(n) return n > 0 and 1 + f(n - 1) or coroutine.yield() end f(2000) end)()',
    'loadstring("return " .. ("i + "):rep(5000) .. i)',
    'local f = io.open("f", "w") f:write(kept[1]) f:close() local s = ("g"):rep(200000) .. i',
  ])('with three quarters of its limit live: %s', (statement) => {
    for (const pace of ['"restart"', '"stop"', '"setpause", 1000']) {
      const source = `collectgarbage(${pace}) ${ballast(31)} for i = 1, 40 do ${statement} end`;
      expect(run(source, { limits }).error).toBeNull();
    }
  });

  test.each([
    'for j = 1, 2000 do newproxy(model) end',
    'local text = kept[1] .. i getmetatable(newproxy(true)).__gc = function() return text end',
    'io.tmpfile():write(kept[1])',
    'for j = 1, 200 do require("lpeg").P(("p"):rep(50)):match("") end',
  ])('with half of its limit live, even if it has finalizers: %s', (statement) => {
    const source = `local model = newproxy(true) getmetatable(model).__gc = type
      ${ballast(20)} for i = 1, 150 do ${statement} end`;
    expect(run(source, { limits }).error).toBeNull();
  });

  test.each([
    'local s = ("x"):rep(1900000)',
    'local t = {} for i = 1, 120000 do t[i] = i end',
    'local t = {} for i = 1, 32000 do t[-i] = i end',
    'local t = {} for i = 1, 120000 do table.insert(t, i) end',
  ])('nor does half the limit that only a finalizer frees, before %s', (statement) => {
    const source = `local function hold() ${ballast(19)}
        held = newproxy(true) getmetatable(held).__gc = function() return kept end
      end
      hold() collectgarbage() held = nil
      for i = 1, 6 do local s = ("g"):rep(100000 + i) end
      ${statement}`;
    expect(run(source, { limits }).error).toBeNull();
  });

  test('a long string needs no second copy', () => {
    expect(run('return #("x"):rep(4000000)', { limits }).resultJson).toBe('4000000');
    expect(run('local s = ("x"):rep(1300000) return #(s .. s)', { limits }).resultJson).toBe('2600000');
  });
});

describe("a finalizer's error", () => {
  const failing = 'getmetatable(newproxy(true)).__gc = function() error("in gc", 0) end';

  test('is raised where the collector ran, as in stock Lua', () => {
    expect(run(`${failing} return pcall(collectgarbage)`).resultJson).toBe('[false,"in gc"]');
  });

  test('waits until the host has finished', () => {
    const source = `local text = "[" .. ("{},"):rep(20000) .. "1]"
      collectgarbage() ${failing}
      local ok, problem = pcall(function() json.decode(text) for i = 1, 1e5 do local _ = {} end end)
      return ok, problem, #json.decode(text)`;
    expect(run(source).resultJson).toBe('[false,"in gc",20001]');
  });
});

describe('no loop escapes the meter', () => {
  test.each([
    'repeat until false',
    'local i = 0 repeat i = i + 1 until i < 0',
    'local function f() return f() end f()',
    'for _ in function() return 1 end do end',
    'for _ in math.abs, 1, 1 do end',
    'for _ = 1, 2, 0 do end for _ = 2, 1, 0 do end',
    'table.insert({}, -2^31, 0)',
    'local s = ("a"):rep(3000) s:find(".-.-.-b")',
    'load(function() return " " end)',
    'xpcall(error, function() while true do end end)',
    'debug.sethook(type, "", 1000) while true do end',
  ])('%s', (source) => {
    expect(run(`\n${source}`, { limits: { steps: 3_000_000 } })).toMatchObject({
      status: 'step_limit',
      error: { line: 2 },
    });
  });
});
