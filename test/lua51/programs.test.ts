// Debian's markdown, MessagePack and luacheck for Lua 5.1, sent unchanged as a job's files.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { findProgram } from '../helpers/programs.ts';
import type { RunOptions } from '../helpers/sandbox.ts';
import { runStock, script } from '../lua/fixture.ts';
import { run } from './fixture.ts';

const FOLDER = '/usr/share/lua/5.1';
const [stock, luacheck] = [findProgram('lua5.1'), findProgram('luacheck')];

function installed(wanted: RegExp): Record<string, Buffer> {
  const paths = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((path) => wanted.test(path));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(FOLDER, path))]));
}

/** Answers what both printed. */
function compare(source: string | Uint8Array, options: RunOptions): string {
  const theirs = runStock(stock as string, source, options);
  const ours = run(source, { ...options, limits: { memoryBytes: 2 ** 25 } });
  expect(ours.stdout.split('\n'), ours.error?.message).toEqual(theirs.stdout.split('\n'));
  expect([ours.stderr, ours.exitCode ?? ours.error ?? 0]).toEqual([theirs.stderr, theirs.exitCode]);
  return ours.stdout;
}

describe.skipIf(stock === null || luacheck === null)('each prints what it prints in lua5.1', () => {
  test('markdown', () => {
    const options = { files: installed(/^markdown\.lua$/), stdin: readFileSync(packagePath('docs/lua51.md')) };
    expect(compare('require "markdown" print(markdown(io.read("*a")))', options)).toContain('<h1>Lua 5.1</h1>');
  });

  test('MessagePack', () => {
    const source = `local pack, show = require "MessagePack", require "show"
      for _, value in ipairs {
        0, -1, 255, -129, 65536, 2^32, -2^40, 2^53, 0.1, 1e300, 1 / 0, true, "text", ("x"):rep(300), {}, {1, {2}},
        {name = "Ada", langs = {"en"}, born = 1815}, {[1] = 1, [100] = 2},
      } do
        local bytes = pack.pack(value)
        show(bytes, pack.unpack(bytes))
      end
      show(pcall(pack.unpack, "\\205\\1"))`;
    const files = { ...installed(/^MessagePack\.lua$/), 'show.lua': script('show') };
    expect(compare(source, { files })).toContain('9.007199254741e+15');
  });

  test.each([
    [['--codes', 'markdown.lua', 'broken.lua'], '(E011)'],
    [['--formatter', 'JUnit', '--std', 'lua51', 'luacheck/utils.lua'], '<testsuite'],
  ])('luacheck %j', (args, expected) => {
    const files = { ...installed(/^(luacheck\/.*|argparse|markdown)\.lua$/), 'broken.lua': 'local x = = 1' };
    expect(compare(readFileSync(luacheck as string), { files, args })).toContain(expected);
  });
});
