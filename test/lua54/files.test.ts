import { describe, expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { bootSandbox, dumpOf } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);
const MIB = 2 ** 20;
const textsOf = ({ files = [] }: ReturnType<typeof run>) =>
  Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes).toString()]));

describe('a file that was never closed keeps what was written', () => {
  const open = 'f = io.open("out", "w") f:write("kept")';

  test.each([
    '',
    'error("x")',
    'os.exit(3)',
    'os.exit(0, true)',
    'f:flush() while true do end',
    'f:close() late = setmetatable({}, {__gc = function() io.open("out", "w"):write("kept") os.exit(0) end})',
  ])('%j', (ending) => {
    const outcome = run(`${open} ${ending}`, { returnFiles: ['*'], limits: { steps: 1e6 } });
    expect(textsOf(outcome)).toEqual({ out: 'kept' });
  });
});

test('the dump says which line wrote a file', () => {
  const outcome = run('local f = io.open("big", "w")\nf:write(("x"):rep(1e5))\nf:close() collectgarbage()');
  expect(dumpOf(outcome).sites.at(0)).toMatchObject({ line: 2, kind: 'file' });
});

describe('garbage never fails a job whose live data fits', () => {
  const ballast = 'local kept = {} for i = 1, 50 do kept[i] = ("k"):rep(100000) .. i end';

  test.each([
    'for j = 1, 100 do io.open("main.lua") end',
    'for j = 1, 100 do for _ in io.lines("main.lua") do end io.lines("main.lua")() end',
    'io.tmpfile():write(kept[1], kept[2], kept[3])',
    'local s = kept[1] .. kept[2] .. i; local f = io.open("x", "w") f:write(s, s, s) f:close()',
    'local p = require "lpeg".P(kept[1]:sub(1, 5000)) p:match("")',
  ])('%s', (statement) => {
    for (const mode of ['incremental', 'generational']) {
      const source = `collectgarbage("${mode}") ${ballast} for i = 1, 150 do ${statement} end`;
      expect(run(source, { limits: { memoryBytes: 8 * MIB } }).error).toBeNull();
    }
  });
});

test('open files, written files and patterns are no leaks', () => {
  const source = 'f = io.open("a", "w") f:write(("x"):rep(9999)) g = io.tmpfile() require "re".match("a", "[a-z]+")';
  const outcome = run(source, { debug: { leaks: true, scribble: true } });
  expect(outcome.error).toBeNull();
  expect(openReports(outcome.reports).leaks?.unfreedBytes).toBe(0);
});

test("the next job sees none of a job's files, streams or buffered input", () => {
  const source = 'return io.open("left") == nil, io.read(1), io.output() == io.stdout, os.tmpname()';
  const first = run(source, { stdin: 'ab' }).resultJson;
  run('io.read(1) io.output("left"):write("x") os.tmpname() while true do end', {
    stdin: 'xy',
    limits: { steps: 1e5 },
  });
  expect(run(source, { stdin: 'ab' }).resultJson).toBe(first);
  expect(JSON.parse(first).slice(0, 3)).toEqual([true, 'a', true]);
});

test('the smallest script runs in 20 KiB', () => {
  expect(run('return 1', { limits: { memoryBytes: 20 * 1024 } }).resultJson).toBe('1');
});
