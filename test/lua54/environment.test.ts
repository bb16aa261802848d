import { describe, expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);
const resultOf = (...args: Parameters<typeof run>) => {
  const { error, resultJson } = run(...args);
  expect(error).toBeNull();
  return JSON.parse(resultJson);
};
const namesIn = (table: string) =>
  resultOf(`local t = {} for k in pairs(${table}) do t[#t + 1] = k end table.sort(t) return table.concat(t, " ")`);

test.each([
  ['os', 'clock date difftime execute exit getenv remove rename setlocale time tmpname'],
  ['io', 'close flush input lines open output popen read stderr stdin stdout tmpfile type write'],
  ['package', 'config cpath loaded loadlib path preload searchers searchpath'],
  ['json', 'array decode encode null'],
])('%s is whole', (library, names) => {
  expect(namesIn(library)).toBe(names);
});

test.each([
  ['io.open("package.json")', [null, 'package.json: No such file or directory', 2]],
  ['io.open("/etc/passwd", "w")', [null, '/etc/passwd: No such file or directory', 2]],
  ['io.open("../out", "w")', [null, '../out: Read-only file system', 30]],
  ['loadfile("/etc/passwd")', [null, 'cannot open /etc/passwd: No such file or directory']],
  ['io.popen("ls")', [null, 'ls: No such file or directory', 2]],
  ['os.execute("ls")', [null, 'exit', 127]],
  ['os.execute()', false],
  ['os.getenv("PATH")', null],
  ['select(3, package.loadlib("libc.so.6", "*"))', 'absent'],
])('%s reaches nothing of the host', (call, result) => {
  expect(resultOf(`return ${call}`)).toEqual(result);
});

test('bytecode is refused in every mode, and modes still hold for text', () => {
  const source = `local dumped = string.dump(function() end)
    return select(2, load(dumped)), select(2, load(dumped, "", "b")), select(2, load("", "", "b"))`;
  const binary = "attempt to load a binary chunk (mode is 't')";
  expect(resultOf(source)).toEqual([binary, binary, "attempt to load a text chunk (mode is 'b')"]);
  expect(run(Buffer.from('\x1bLuaT\0')).status).toBe('syntax_error');
});

describe('streams', () => {
  test('stdin is read in every format, past any buffer', () => {
    const stdin = `12 0x10 rest\nkept\n${'z'.repeat(5000)}\nlast`;
    const source = `local a, b, c, d = io.read("n", "n", "l", "L")
      local part, lines = io.stdin:read(3000), {}
      for line in io.lines() do lines[#lines + 1] = #line end
      return a, b, c, d, #part, lines, io.read("a"), io.read(0)`;
    expect(resultOf(source, { stdin })).toEqual([12, 16, ' rest', 'kept\n', 3000, [2000, 4], '', null]);
  });

  test('a script cannot hold its output back by buffering it', () => {
    const source = 'io.stdout:setvbuf("full") io.write("a", 1, 2.5) io.stderr:write("b") while true do end';
    expect(run(source, { limits: { steps: 100_000 } })).toMatchObject({ stdout: 'a12.5', stderr: 'b' });
  });

  test('warn writes to stderr once it is on', () => {
    expect(run('warn("no") warn("@on") warn("care", "ful")').stderr).toBe('Lua warning: careful\n');
  });
});

describe('modules', () => {
  const modules = { 'lib/a.lua': 'return {...}', 'lib/b/init.lua': 'return "b"', 'lib.c': '\ufeff#!x\nreturn "c"' };

  test('are found by name or by path, and run once', () => {
    const source = 'return require "lib.a", (require "lib.b"), (require "lib.c"), require "lib.a" == require "lib.a"';
    expect(resultOf(source, { modules })).toEqual([['lib.a', 'lib/a.lua'], 'b', 'c', true]);
  });

  test("a job's own json module comes before ours", () => {
    expect(resultOf('return require "json" == json')).toBe(true);
    expect(resultOf('return (require "json")', { modules: { json: 'return "mine"' } })).toBe('mine');
  });

  test('a script with the name of a library still gets the library', () => {
    expect(resultOf('return require "json" == json', { name: 'json.lua' })).toBe(true);
  });

  test('come before package.path, and that before the built-in ones', () => {
    const files = { 'lib/a.lua': 'return "file"', 'lpeg.lua': 'return "mine"', 'lfs.so': 'native' };
    const source = 'return (require "lib.a"), (require "lpeg"), require "lfs".currentdir()';
    expect(resultOf(source, { files, modules: { 'lib.a': 'return "module"' } })).toEqual(['module', 'mine', '/job']);
  });

  test('are looked for where LUA_PATH_5_4 says, before LUA_PATH', () => {
    const env = { LUA_PATH: 'unused', LUA_PATH_5_4: ';;last/?.lua' };
    expect(resultOf('return package.path', { env })).toBe('./?.lua;./?/init.lua;last/?.lua');
  });

  test('that are files have their own lines, however their paths were spelt', () => {
    const files = { 'lib/bad.lua': '\nkept = {}\nerror("no")' };
    for (const source of ['require "lib.bad"', 'dofile "/job/lib/../lib/bad.lua"']) {
      expect(run(source, { files }).error).toMatchObject({ file: 'lib/bad.lua', line: 3 });
    }
  });

  test('a missing one, and one that does not compile, are named', () => {
    expect(run('require "absent"').error?.message).toContain("no file './absent.lua'");
    expect(run('require "bad"', { modules: { bad: '\n\nx =' } })).toMatchObject({
      status: 'error',
      error: { file: 'bad', line: 3 },
    });
  });
});

describe('errors', () => {
  test.each([
    ['\nerror({})', 2, '(error object is a table value)'],
    ['\nerror(setmetatable({}, {__tostring = function() return "told" end}))', 2, 'told'],
    ['error(setmetatable({}, {__tostring = function()\nerror("worse") end}))', 2, 'main.lua:2: worse'],
    ['\nerror("bare", 0)', 2, 'bare'],
    ['\nerror(42)', 2, '42'],
    ['\nerror("not enough memory", 0)', 2, 'not enough memory'],
    ['local function check() error("caller", 2) end\ncheck()', 2, 'main.lua:2: caller'],
    ['local zero = 0\nprint()\nreturn 1 // zero', 3, 'main.lua:3: attempt to divide by zero'],
    ['local zero = 0\nprint()\nreturn 1 % zero', 3, "main.lua:3: attempt to perform 'n%0'"],
    ['local f = coroutine.wrap(function()\nerror("in") end)\nf()', 2, 'main.lua:3: main.lua:2: in'],
    ['\nload("error(\'text\')", "=chunk")()', 2, 'chunk:1: text'],
    ['\njson.decode("{")', 2, expect.stringMatching(/^main.lua:2: invalid JSON: expected a key/)],
    ['\nmemory.trace("off")', 2, "main.lua:2: bad argument #1 to 'trace' (boolean expected, got string)"],
    ['\nreturn 1 + json.null', 2, expect.stringContaining('arithmetic on a json.null value')],
    ['\nreturn ("x"):rep(json.null)', 2, expect.stringContaining('number expected, got json.null')],
    ['\nreturn {a = {print}}', 2, 'cannot convert to JSON: result.a[1] is a function'],
    ['local function f()\nreturn 0/0 end\nreturn f()', 2, 'cannot convert to JSON: result is NaN'],
  ])('%j', (source, line, message) => {
    expect(run(source)).toMatchObject({ status: 'error', error: { file: 'main.lua', line, message } });
  });

  test('a name too long for Lua to show still gives its line', () => {
    const name = `${'long/'.repeat(30)}main.lua`;
    expect(run('\nx = = 1', { name }).error).toMatchObject({ file: name, line: 2 });
  });

  test('a huge message is cut', () => {
    expect(run('error(("x"):rep(1e6))').error?.message).toMatch(/^main.lua:1: x{16000,16400}… \(cut\)$/);
  });
});

describe('the end of a script', () => {
  const setUp = `local c <close> = setmetatable({}, {__close = function() print("closed") end})
    kept = setmetatable({}, {__gc = function() print("finalized") end})`;

  test.each([
    ['', 'closed\nfinalized\n'],
    ['error("x")', 'closed\nfinalized\n'],
    ['os.exit(true)', ''],
    ['coroutine.wrap(os.exit)(0, true)', 'closed\nfinalized\n'],
  ])('%j runs what stock Lua would', (ending, stdout) => {
    expect(run(`${setUp} ${ending}`).stdout).toBe(stdout);
  });

  test('a finalizer that never ends meets the limit, on its own line', () => {
    const outcome = run('kept = setmetatable({}, {__gc = function()\nwhile true do end end})', {
      limits: { steps: 1e6 },
    });
    expect(outcome).toMatchObject({ status: 'step_limit', error: { line: 2 } });
  });

  test('a finalizer that exits is told of', () => {
    const { status, warnings } = run('kept = setmetatable({}, {__gc = function() os.exit(4) end})');
    expect({ status, warnings }).toEqual({ status: 'ok', warnings: [expect.stringContaining('os.exit(4)')] });
  });
});
