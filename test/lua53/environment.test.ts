import { describe, expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { findProgram } from '../helpers/programs.ts';
import { bootSandbox } from '../helpers/sandbox.ts';
import { runStock, script as sharedScript } from '../lua/fixture.ts';
import { resultOf, run, script } from './fixture.ts';

const runIn54 = await bootSandbox(lua54);
const stock = findProgram('lua5.3');

describe('beside Lua 5.4', () => {
  test.each(['formats', 'libraries'])('%s.lua prints the same', (name) => {
    const options = { stdin: '12 0x10 -.5e1 rest\nkept\nabcdef\none\ntwo' };
    const [ours, theirs] = [run, runIn54].map((runner) => runner(script(name), options));
    expect([ours.error, theirs.error]).toEqual([null, null]);
    expect(ours.stdout.split('\n')).toEqual(theirs.stdout.split('\n'));
  });
});

describe.skipIf(stock === null)('beside stock Lua 5.3', () => {
  test('a script sees the same names, and ours, but not the interactive debugger', () => {
    const source = `for name, value in pairs(_G) do
        print(name)
        for field in pairs(name ~= "_G" and name ~= "arg" and type(value) == "table" and value or {}) do
          print(name .. "." .. field)
        end
      end`;
    const ours = run(source).stdout.split('\n');
    const theirs = runStock(stock as string, source).stdout.split('\n');
    expect(ours.filter((name) => !theirs.includes(name) && !/^(json|memory)\b/.test(name))).toEqual([]);
    expect(theirs.filter((name) => !ours.includes(name))).toEqual(['debug.debug']);
  });

  test('what it keeps from Lua 5.2 gives the same', () => {
    const options = { files: { 'show.lua': sharedScript('show') } };
    const theirs = runStock(stock as string, script('compatibility'), options);
    expect(theirs.stderr).toBe('');
    expect(run(script('compatibility'), options).stdout.split('\n')).toEqual(theirs.stdout.split('\n'));
  });
});

describe('the private copy', () => {
  test.each(['js', 'fengari', 'fs', 'child_process'])('%s cannot be required', (name) => {
    expect(run(`require "${name}"`).error?.message).toContain(`no module '${name}' among the job's modules`);
  });

  test.each(['io.lines', 'io.input', 'dofile'])('%s opens no file of the host', (name) => {
    expect(run(`${name}("package.json")`).error?.message).toMatch(/package.json.*No such file/);
  });

  test('bytecode is refused in every mode', () => {
    const source =
      'local code = string.dump(function() end) return select(2, load(code)), select(2, load(code, "", "b"))';
    expect(resultOf(source)).toEqual(Array(2).fill("attempt to load a binary chunk (mode is 't')"));
  });

  test('no call of any library function, whatever its arguments, is more than a Lua error', () => {
    const { status, error, resultJson } = run(script('misuse'), { stdin: 'text', limits: { outputBytes: 2 ** 24 } });
    expect({ status, error }).toEqual({ status: 'ok', error: null });
    expect(Number(resultJson)).toBeGreaterThan(20_000);
  });
});

describe('the stated differences', () => {
  test('integers have 32 bits, and larger ones arrive as floats', () => {
    const source = 'return math.maxinteger + 1, math.type(input[1]), math.type(input[2]), input[2], 4294967296';
    const { resultJson } = run(source, { inputJson: '[2147483647, 2147483648]' });
    expect(resultJson).toBe('[-2147483648,"integer","float",2147483648.0,4294967296.0]');
  });

  test('__gc never runs, and its object is freed', () => {
    const source = `local weak = setmetatable({setmetatable({}, {__gc = function() print("ran") end})}, {__mode = "v"})
      collectgarbage()
      return #weak`;
    expect(run(source, { debug: { leaks: true } })).toMatchObject({ stdout: '', resultJson: '0' });
  });
});

describe('modules', () => {
  test('are found by name or by path, and run once', () => {
    const modules = { 'lib/a.lua': 'return {...}', 'lib/b/init.lua': '' };
    const source = `package.preload.c = function(name) return name end
      return require "lib.a", require "lib.b", require "c", require "lib.a" == require "lib.a", require "json" == json`;
    expect(resultOf(source, { modules })).toEqual([['lib.a', 'lib/a.lua'], true, 'c', true, true]);
    expect(resultOf('return require "json"', { modules: { json: 'return "mine"' } })).toBe('mine');
  });

  test('one that does not compile is named', () => {
    const outcome = run('require "bad"', { modules: { bad: '\n\nx =' } });
    expect(outcome).toMatchObject({ status: 'error', error: { file: 'bad', line: 3 } });
  });
});

describe('errors', () => {
  test.each([
    ['\nerror({})', 2, '(error object is a table value)'],
    ['\nerror(setmetatable({}, {__tostring = function() return "told" end}))', 2, 'told'],
    ['error(setmetatable({}, {__tostring = function()\nerror("worse") end}))', 2, 'main.lua:2: worse'],
    ['\nerror(42)', 2, '42'],
    ['\nreturn require("cjson").encode(print)', 2, 'Cannot serialise function: type not supported'],
    ['local function check() error("caller", 2) end\ncheck()', 2, 'main.lua:2: caller'],
    ['local zero = 0\nreturn 1 // zero', 2, "main.lua:2: attempt to perform 'n//0'"],
    ['local f = coroutine.wrap(function()\nerror("in") end)\nf()', 2, 'main.lua:3: main.lua:2: in'],
    ['\nmemory.trace("off")', 2, "main.lua:2: bad argument #1 to 'trace' (boolean expected, got string)"],
    ['local function f()\nreturn 0/0 end\nreturn f()', 2, 'cannot convert to JSON: result is NaN'],
    ['\nassert(load("return " .. ("("):rep(1e5)))', 2, expect.stringContaining('too many C levels')],
    [
      '\nlocal t = setmetatable({}, {__index = function(t) return t.x end}) return t.x',
      2,
      'main.lua:2: C stack overflow',
    ],
  ])('%j', (source, line, message) => {
    expect(run(source)).toMatchObject({ status: 'error', error: { file: 'main.lua', line, message } });
  });

  test.each([58, 59, 60, 200])('a name of %i bytes still gives the line', (length) => {
    const name = 'n'.repeat(length);
    expect(run('\nx = = 1', { name }).error).toMatchObject({ file: name, line: 2 });
  });
});

test('ids, the collector and the default files start anew in each job', () => {
  const witness = 'return tostring(print), tostring({}), collectgarbage("setpause", 1), io.output() == io.stdout';
  const before = run(witness);
  run(
    'tostring(type) io.output(io.stderr) json.array(package.preload) getmetatable(io.stdin).write = nil for i = 1, 99 do _G[i] = {} end',
  );
  expect(run(witness)).toMatchObject({ resultJson: before.resultJson, steps: before.steps, memory: before.memory });
  expect(resultOf('io.stdout:write("") return package.preload, #_G')).toEqual([{}, 0]);
});

test('json.null is a key like any other, and is not nil', () => {
  expect(resultOf('local t = {[json.null] = 1} return t[json.null], t[nil] == nil, t["null"] == nil')).toEqual([
    1,
    true,
    true,
  ]);
});

test('random numbers are spread evenly, and randomseed repeats them', () => {
  const source = `local counts = {0, 0, 0, 0}
    for _ = 1, 8000 do local n = math.random(4) counts[n] = counts[n] + 1 end
    math.randomseed(3) local first = math.random() math.randomseed(3)
    return first == math.random(), math.min(table.unpack(counts)) > 1850`;
  expect(resultOf(source)).toEqual([true, true]);
});
