// Where the job's files differ from a host's: lines, limits, and the absence of a shell.
import { describe, expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { dumpOf } from '../helpers/sandbox.ts';
import { LUAS } from './fixture.ts';

const LONG = `${'folder/'.repeat(12)}a.lua`;
const FAILING = 'local kept = {}\n\nerror("failed")';
const files = { 'lib/a.lua': FAILING, [LONG]: FAILING, 'lib/bad.lua': '\n\nx = = 1' };

describe.each(LUAS)('$id', ({ id, run }) => {
  const load = id === 'lua5.1' ? 'loadstring' : 'load';

  test.each([
    ['require "lib.a"', 'lib/a.lua'],
    ['require "lib.bad"', 'lib/bad.lua'],
    ['dofile "/job/lib/../lib/a.lua"', 'lib/a.lua'],
    ['require("lfs").chdir("lib") local f = loadfile "a.lua" lfs.chdir("/tmp") f()', 'lib/a.lua'],
    ['os.rename("lib/a.lua", "b.lua") dofile "b.lua"', 'lib/a.lua'],
    [`${load}(io.open("lib/a.lua"):read("*a"), "@./lib/a.lua")()`, 'lib/a.lua'],
    [`dofile "./${LONG}"`, LONG],
    [`assert(${load}("\\n\\nx = = 1", "@${LONG}"))`, LONG],
  ])('%s fails in the file that the request named', (source, file) => {
    expect(run(source, { files }).error).toMatchObject({ file, line: 3 });
  });

  test("a file that the script wrote counts as its caller's line", () => {
    const source = 'local f = io.open("lib/a.lua", "a") f:write(" ") f:close()\ndofile "lib/a.lua"';
    expect(run(source, { files }).error).toMatchObject({ message: 'lib/a.lua:3: failed', file: 'main.lua', line: 2 });
  });

  test('a block has the line of the file that made it', () => {
    const outcome = run('kept = require "big"', { files: { 'big/init.lua': '\nreturn ("x"):rep(1e5)' } });
    expect([...dumpOf(outcome).sites][0]).toMatchObject({ file: 'big/init.lua', line: 2 });
  });

  test('a given file is decoded as a script is, and bytecode in a file is refused', () => {
    const wide = { 'wide.lua': Buffer.from('\ufeffreturn "é"', 'utf16le') };
    expect(run('return dofile "wide.lua"', { files: wide }).resultJson).toBe('"é"');
    const { error } = run(
      'local f = io.open("f", "wb") f:write(string.dump(function() end)) f:close() assert(loadfile("f", "b"))',
    );
    expect(error?.message).toContain('attempt to load a binary chunk');
  });

  test('there is no shell', () => {
    const { stdout } = run('print(os.execute()) print(os.execute("true")) print((io.popen("true")))');
    expect(stdout).toBe(id === 'lua5.1' ? '0\n32512\nnil\n' : 'false\nnil\texit\t127\nnil\n');
  });

  test('files that are garbage never fail a job, and are no leak', () => {
    const source = `local text = ("x"):rep(2e4)
      for _ = 1, 3000 do io.open("main.lua"):read(1) end
      for _ = 1, 200 do io.tmpfile():write(text) end
      kept = io.open("main.lua")`;
    const outcome = run(source, { limits: { memoryBytes: 256 * 1024 }, debug: { leaks: true } });
    expect(outcome.error).toBeNull();
    expect(openReports(outcome.reports).leaks?.unfreedBytes).toBe(0);
  });

  test('files that are garbage fail no job while the collector is stopped', () => {
    const source = 'collectgarbage("stop") for _ = 1, 3000 do io.open("main.lua"):read(1) end';
    expect(run(source, { limits: { memoryBytes: 256 * 1024 } }).error).toBeNull();
  });

  test.each([
    ['src/?.lua', 'src/?.lua'],
    ['src/?.lua;;', 'src/?.lua;./?.lua;./?/init.lua'],
  ])('LUA_PATH=%s sets package.path, for that job alone', (LUA_PATH, path) => {
    expect(run('return package.path', { env: { LUA_PATH } }).resultJson).toBe(JSON.stringify(path));
    expect(run('return package.path').resultJson).toBe('"./?.lua;./?/init.lua"');
  });

  test.each(['return require "cjson".decode("{")', `return ${load}("return print")()`, `return ${load}("error(1)")()`])(
    'a tail call to code with no file has its line: %s',
    (statement) => {
      expect(run(`\n${statement}`).error).toMatchObject({ file: 'main.lua', line: 2 });
    },
  );

  test('dofile takes standard input from where io.read left it', () => {
    expect(run('return io.read(), dofile()', { stdin: 'first\nreturn 2' }).resultJson).toBe('["first",2]');
  });

  test.each([
    'local f = io.open("big", "w") while true do pcall(f.write, f, ("x"):rep(1000)) end',
    'local f = io.open("hole", "w") f:seek("set", 1e9) f:write("x") f:close()',
    'local open = {} while true do open[#open + 1] = io.open("main.lua") end',
    'while true do os.tmpname() end',
  ])('%s meets the memory limit', (source) => {
    expect(run(source, { limits: { memoryBytes: 2 ** 20 } }).status).toBe('memory_limit');
  });

  test.each([
    ['return "a" .. json.null', /attempt to concatenate .*a json.null value/],
    ['return json.null.field', /attempt to index .*a json.null value/],
    ['return ("a"):rep(json.null)', 'number expected, got json.null'],
    ['return os.getenv(json.null)', 'string expected, got json.null'],
  ])('%s names json.null', (source, message) => {
    expect(run(source).error?.message).toMatch(message);
  });
});
