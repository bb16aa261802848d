import { describe, expect, test } from 'vitest';
import { GROWTH } from '../../bench/lua53/growth.ts';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { dumpOf } from '../helpers/sandbox.ts';
import { MIB, resultOf, run, script } from './fixture.ts';

/** "line kind" of each site that the script still holds. */
function sitesOf(source: string): string[] {
  const outcome = run(`${source}\ncollectgarbage()`);
  expect(outcome.error).toBeNull();
  return [...dumpOf(outcome).sites].filter(({ line }) => line > 0).map(({ line, kind }) => `${line} ${kind}`);
}

test.each(Object.entries(GROWTH))('growth ends with memory_limit: %s', (_, source) => {
  const { status, error } = run(`pcall(function() ${source} end)`, { args: [`${MIB}`], limits: { memoryBytes: MIB } });
  expect(status, error?.message).toBe('memory_limit');
  expect(error?.line).toBeGreaterThan(0);
});

describe('lines and kinds', () => {
  test('each constructor has the line of its own brace', () => {
    const sites = sitesOf('local n = 1\nlocal a =\n{\n  {n},\n\n  {x = n}\n}\nlocal b = n + 1\nlocal c = {}');
    expect(sites.filter((site) => site.endsWith('table')).sort()).toEqual(['3 table', '4 table', '6 table', '9 table']);
  });

  test('strings, closures, upvalues, threads and code are told apart', () => {
    const source = `local n = 1
      local text = n .. "x"
      local function get() return n
      end local thread = coroutine.create(get)
      local chunk = load("return {}")
      local made = coroutine.wrap(chunk)()`;
    const expected = ['2 string', '3 function', '3 upvalue', '4 thread', '4 stack', '5 prototype', '5 code', '6 table'];
    expect(sitesOf(source)).toEqual(expect.arrayContaining(expected));
  });

  test('stacks cross coroutines, and cost no steps', () => {
    const source =
      'local function make()\nkept = ("x"):rep(9999) end\nlocal function body()\nmake() end\ncoroutine.wrap(body)()';
    const outcome = run(source, { debug: { stacks: true } });
    const { stack = [] } = dumpOf(outcome).blocks.at(0);
    expect(stack.map((frame) => `${frame.function} ${frame.line}`)).toEqual([
      'make 2',
      'function <main.lua:3> 4',
      'main chunk 5',
    ]);
    expect(outcome.steps).toBe(run(source).steps);
  });
});

describe('collection', () => {
  test('tables agree with a plain record of them', () => expect(resultOf(script('tables'))).toBe(240));

  test.each([
    ['a failed buffer', 'pcall(table.concat, {("x"):rep(1e5), {}})'],
    ['a failed compilation', 'load("return [[" .. ("x"):rep(1e5))'],
    ['a removed key', 'kept[("x"):rep(1e5)] = 1 kept[("x"):rep(1e5)] = nil'],
    ['a deep recursion', 'local function down(n) return n > 0 and 1 + down(n - 1) or 0 end down(20000)'],
    ['a suspended coroutine', 'coroutine.wrap(function(s) coroutine.yield() end)(("x"):rep(1e5))'],
    [
      "an iterator's last caller",
      'kept.f = ("a"):gmatch(".") coroutine.wrap(function(s) kept.f() coroutine.yield() end)(("x"):rep(1e5))',
    ],
    ['a cycle', 'local a = {("x"):rep(1e5)} a.self = function() return a end'],
    ['a weak value', 'setmetatable(kept, {__mode = "v"})[1] = {("x"):rep(1e5)}'],
    [
      'a weak key that its value holds',
      'local key = {} setmetatable(kept, {__mode = "k"})[key] = {key, ("x"):rep(1e5)}',
    ],
  ])('%s is garbage', (_, statement) => {
    const source = `kept = {} local before = collectgarbage("count")
      ;(function() ${statement} end)()
      local most = memory.info().maximumBytes / 1024
      collectgarbage()
      return most - before > 90, collectgarbage("count") - before < 20`;
    expect(resultOf(source)).toEqual([true, true]);
  });

  test('weak tables keep strings, and what is reachable, through a chain of keys', () => {
    const source = `local chain, first = setmetatable({}, {__mode = "k"}), {}
      local keys = {first}
      for i = 2, 20000 do keys[i] = {} end
      for i = 19999, 1, -1 do chain[keys[i]] = keys[i + 1] end
      local values = setmetatable({first, {}, "a" .. #keys, print}, {__mode = "kv"})
      local function count(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
      keys = nil collectgarbage()
      local held, strong = count(chain), count(values)
      first = nil collectgarbage()
      return held, strong, count(chain), count(values)`;
    expect(resultOf(source, { limits: { steps: 10_000_000 } })).toEqual([19_999, 3, 0, 2]);
  });

  test('a list too deep for any stack is marked', () => {
    const source = 'local head for i = 1, 150000 do head = {head} end collectgarbage() return collectgarbage("count")';
    expect(resultOf(source)).toBeGreaterThan(10_000);
  });

  test('a queue, and a cache whose keys come and go, stay small and quick', () => {
    const source = `local queue, cache = {}, {}
      for i = 1, 30000 do queue[i], queue[i - 1024], cache["k" .. i], cache["k" .. i - 1024] = i, nil, i, nil end`;
    expect(run(source, { limits: { memoryBytes: MIB / 2, steps: 10_000_000 } }).error).toBeNull();
  });

  test('a stopped collector still runs before a refusal', () => {
    const source =
      'collectgarbage("stop") for i = 1, 100 do local s = ("x"):rep(1e5) end return memory.info().refusals';
    expect(resultOf(source, { limits: { memoryBytes: MIB } })).toBeGreaterThan(5);
  });

  test('the steps of collecting grow with the data, not with its square', () => {
    const steps = (count: number) => run(`local t = {} for i = 1, ${count} do t[i] = {i .. ""} end`).steps;
    expect(steps(80_000) / steps(10_000)).toBeLessThan(10);
  });

  // So little room that the collector runs at nearly every kind of allocation, and would sweep what nothing holds.
  test.each(['libraries', 'misuse'])('%s.lua gives the same in any room that is enough, and leaks nothing', (name) => {
    const options = { stdin: '1 2 3 a\nb\nccccc\nd', args: ['3'], debug: { leaks: true } };
    const { stdout, resultJson } = run(script(name), options);
    let passes = 0;
    for (let memoryBytes = 30_000; passes < 20; memoryBytes += 1009) {
      const outcome = run(script(name), { ...options, limits: { memoryBytes } });
      if (outcome.status === 'memory_limit' && memoryBytes < MIB) continue;
      expect(outcome).toMatchObject({ error: null, stdout, resultJson });
      expect(openReports(outcome.reports).leaks?.unfreedBytes).toBe(0);
      passes++;
    }
  });
});

test('the start-up fits a limit of 18,795 bytes, which callers have sized their limits by', async () => {
  expect(lua53.boot(await lua53.load()).baselineBytes).toBeLessThanOrEqual(18_795);
});
