// Who holds the memory of Lua 5.4, in a real interpreter on this thread.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { MAX_PATH_LENGTH } from '../../sandboxes/graph/paths.ts';
import type { Holders } from '../../sandboxes/graph/types.ts';
import type { LiveJob } from '../../sandboxes/types.ts';
import { explainHolders, formatHolders } from '../../src/reports/holders.ts';
import { Images } from '../helpers/images.ts';
import { skipBecause } from '../helpers/programs.ts';
import { type RunOptions, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';
import { LUA_LEAKS } from './lua-leaks.ts';
import { flatten, holdersOf } from './support.ts';

const lua = await Images.boot('lua5.4');
const PENLIGHT = '/usr/share/lua/5.4/pl';
const FILL = 'local function fill(count) local t = {} for n = 1, count do t[n] = {n} end return t end\n';

function atLimit(source: string, options: RunOptions = {}): Holders {
  const { status, reports } = lua.run(source, { ...options, limits: { memoryBytes: 2 ** 20 } });
  expect(status).toBe('memory_limit');
  return holdersOf(reports);
}

const atEnd = (source: string, options: RunOptions = {}): Holders =>
  holdersOf(lua.run(source, { ...options, debug: { ...options.debug, holders: true } }).reports);

const pathsOf = ({ holders }: Holders, count = 1): string[] => holders.slice(0, count).map(({ path }) => path);

test.each(Object.entries(LUA_LEAKS))('the first holder names the leak: %s', (_, [path, through, source]) => {
  const { holders, currentBytes, truncated } = atLimit(source);
  expect(holders[0]).toMatchObject({ path, through });
  expect(holders[0]?.retainedBytes).toBeGreaterThan(0.6 * currentBytes);
  expect(truncated).toBe(false);
});

describe.skipIf(!existsSync(PENLIGHT) && skipBecause('Penlight is not installed') === null)('in Penlight', () => {
  test.each([
    ['square.cache', 'local square = utils.memoize(function(n) return {n * n} end) for n = 1, 1e9 do square(n) end'],
    ['utils.string_lambda.cache', 'for n = 1, 1e9 do utils.string_lambda("|x| x + " .. n) end'],
    ['map', 'local map = require("pl.OrderedMap")() for n = 1, 1e9 do map:set(n, ("x"):rep(200) .. n) end'],
  ])('%s', (path, source) => {
    const files = readdirSync(PENLIGHT).map((name) => [`pl/${name}`, readFileSync(`${PENLIGHT}/${name}`)]);
    const found = atLimit(`local utils = require "pl.utils" ${source}`, { files: Object.fromEntries(files) });
    expect(pathsOf(found)).toEqual([path]);
  });
});

test("holders are a tree with lines, and the sites are the dump's", () => {
  const { reports } = lua.run(LUA_LEAKS['listeners that are never removed']?.[2] ?? '', {
    limits: { memoryBytes: 2 ** 22 },
  });
  const found = holdersOf(reports);
  expect(explainHolders(found)).toBe('`listeners` holds 99%, through `listeners[*].request.body`.');
  expect(flatten(found.holders).map(({ path, kind, line }) => [path, kind, line])).toEqual([
    ['listeners', 'table', 1],
    ['listeners[*]', 'function', 6],
    ['listeners[*].request', 'table', 4],
    ['listeners[*].request.body', 'string', 5],
  ]);
  expect(found.sites[0]).toMatchObject({ line: 5, path: 'listeners[*].request.body' });
  expect(found.sites.map(({ path: _, ...site }) => site)).toEqual([...(openReports(reports).dump?.sites ?? [])]);
});

test('a job that neither asks nor meets its limit has none, and only one that asks has a graph', () => {
  expect(openReports(lua.run('return 1').reports)).toMatchObject({ holders: null, heapGraph: null });
  expect(openReports(lua.run('return ("x"):rep(1e9)').reports).heapGraph).toBeNull();
});

test('the second leak comes second, and is not crowded out by the parts of the first', () => {
  const source =
    'local a, b = {}, {} for n = 1, 1e9 do a[n] = {x = {y = ("x"):rep(700) .. n}} b[n] = ("y"):rep(99) .. n end';
  expect(pathsOf(atLimit(source), 2)).toEqual(['a', 'b']);
});

test('what two tables share is held by neither, and both are named', () => {
  const found = atLimit(
    'local byId, byName = {}, {} for n = 1, 1e9 do byId[n] = ("x"):rep(900) .. n byName["n" .. n] = byId[n] end',
  );
  expect(explainHolders(found)).toMatch(/^`byId\[\*\]` holds [89]\d%; `byName` refers to it too\.$/);
  expect(found.holders.reduce((sum, { retainedBytes }) => sum + retainedBytes, 0)).toBeLessThan(found.currentBytes);
  expect(atEnd(`${FILL} first = fill(2000) second = {inner = first}`).holders[0]).toMatchObject({
    path: 'first',
    alsoHeldBy: 'second',
  });
});

test('one request that is too large is told of', () => {
  expect(explainHolders(atLimit('return ("x"):rep(1e9)'))).toMatch(
    /^One request for 1,000,000,0\d\d bytes did not fit; /,
  );
});

test('garbage is what a collection frees, and weak references hold none of it', () => {
  const source = `${FILL} collectgarbage("stop")
    values, keys, both = setmetatable({}, {__mode = "v"}), setmetatable({}, {__mode = "k"}), setmetatable({}, {__mode = "kv"})
    local function litter()
      local key = {}
      values[1], values[("k"):rep(9000)], keys[key], both[fill(500)] = fill(500), fill(500), {key, fill(500)}, fill(500)
    end
    litter()`;
  const before = atEnd(source);
  const after = atEnd(`${source} collectgarbage() collectgarbage()`);
  expect(before.garbageBytes).toBeGreaterThan(140_000);
  expect(Math.abs(before.currentBytes - before.garbageBytes - after.currentBytes)).toBeLessThan(500);
  expect(before.sites[0]?.path).toBeNull();
  expect(explainHolders(before)).toMatch(/^\d\d% is garbage, and /);
});

test.each([
  ['returns', 'local rows = fill(2000) return 1, 2'],
  ['tail calls a C function', 'local rows = fill(2000) return tostring(1)'],
  ['raises an error', 'local function f() local rows = fill(2000) error("no") end f()'],
  ['exits', 'local rows = fill(2000) os.exit(0)'],
])('a script that %s is shown with its last locals', (_, source) => {
  expect(pathsOf(atEnd(FILL + source, { args: ['one', 'two'] }))).toEqual(['rows']);
});

test('raw blocks, and a file with no name, are holders', () => {
  expect(pathsOf(atLimit('while true do memory.ckalloc(999) end', { debug: { rawMemory: true } }))).toEqual([
    '(raw blocks)',
  ]);
  expect(pathsOf(atLimit('local file = io.tmpfile() while true do file:write(("x"):rep(999)) end'))).toEqual([
    '(open files with no name)',
  ]);
});

test("keys are the script's text: quoted, cut, and never a line of their own", () => {
  const pathOf = (key: string): string => pathsOf(atEnd(`${FILL} t = {[${key}] = fill(2000)}`))[0] ?? '';
  expect(pathOf('"end"')).toBe('t["end"]');
  expect(pathOf(String.raw`"a\n\"\27<b>"`)).toBe(String.raw`t["a\010\"\027<b>"]`);
  expect(pathOf('"x" .. ("é"):rep(999)')).toBe(`t["x${'é'.repeat(31)}…"]`);
  expect(pathOf('-7')).toBe('t[-7]');
  const deep = atEnd(`${FILL} t = fill(2000) for n = 1, 9 do t = {[("\\u{2028}"):rep(n) .. ("k"):rep(50)] = t} end`);
  expect(deep.holders[0]?.path).toHaveLength(MAX_PATH_LENGTH);
  expect(formatHolders(deep).join('')).not.toContain('\u2028');
});

test("what a stored script's setup made is a holder, and so are the files that earlier jobs wrote", () => {
  const debug = { holders: true };
  const image = lua.imageOf(`${FILL} prices = fill(2000)`, 'return #prices');
  expect(holdersOf(lua.call(image, { debug }).reports).holders[0]).toMatchObject({
    path: 'prices',
    file: 'setup.lua',
    line: 1,
  });
  expect(pathsOf(holdersOf(lua.call(image, { limits: { memoryBytes: 50_000 } }).reports))).toEqual(['prices']);
  const kept = lua.keep('');
  kept.run('local file = io.open("notes", "w") file:write(("x"):rep(99999)) file:close()');
  expect(pathsOf(holdersOf(kept.run(`${FILL} local gone = fill(9000)`, { debug }).reports))).toEqual(['/job/notes']);
});

test('a walk changes nothing of the job', () => {
  const source = `${FILL} t = fill(500) io.open("f", "w"):write("x") return #t`;
  const [plain, walked] = [false, true].map((holders) => lua.run(source, { debug: { holders, leaks: true } }));
  expect(walked).toMatchObject({ memory: plain?.memory, steps: plain?.steps, result: plain?.result });
});

test('a table that is stopped in the middle of a resize still holds all of its entries', () => {
  const source = 'index = {} for n = 1, 9000 do index[n + 0.5] = {} end';
  const { steps } = lua.run(source);
  for (let limit = Math.floor(steps / 2); limit < steps; limit += Math.floor(steps / 60)) {
    const { holders, sites } = atEnd(source, { limits: { steps: limit } });
    expect(holders[0]?.path).toBe('index');
    expect(holders[0]?.objects, `at step ${limit}`).toBeGreaterThan((sites[0]?.packets ?? 0) - 4);
  }
});

test('a running job is walked in the middle of anything, collections and coroutines too', () => {
  const source = `${FILL} kept = fill(3000)
    while true do
      coroutine.wrap(function() local t = {} for n = 1, 300 do t["k" .. n] = load("return " .. n) end end)()
      table.sort(fill(100), function(a, b) return a[1] > b[1] end)
    end`;
  const retained = new Set<number | undefined>();
  let walks = 0;
  const checkIn = (job: LiveJob): void => {
    retained.add(holdersOf(job.report('holders')).holders.find(({ path }) => path === 'kept')?.retainedBytes);
    if (++walks === 40) job.cancel();
  };
  let hasBegun = false;
  const supervisor = {
    ...UNSUPERVISED,
    checkIn: (job: LiveJob) => {
      hasBegun ||= job.figures().totalMallocs > 10_000;
      if (hasBegun) checkIn(job);
    },
  };
  expect(lua.sandbox.run(scriptOf(lua.language, source), supervisor).status).toBe('cancelled');
  expect([...retained]).toEqual([expect.any(Number)]);
});
