// Images of real libraries, and what one image's jobs leave in an instance for the next's.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LuaInterpreter } from '../../sandboxes/lua-wasm/interpreter.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { LUA_54 } from '../../sandboxes/lua54/version.ts';
import { createSandbox } from '../../sandboxes/runtime/sandbox.ts';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import { TclInterpreter } from '../../sandboxes/tcl86/interpreter.ts';
import type { Image } from '../../sandboxes/types.ts';
import { Images, resultOf } from '../helpers/images.ts';
import { findProgram } from '../helpers/programs.ts';
import { dumpOf, scriptOf, UNSUPERVISED } from '../helpers/sandbox.ts';

function filesIn(root: string, folders: string[]): Record<string, Buffer> {
  const paths = folders.flatMap((folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`));
  const scripts = paths.filter((path) => /\.(lua|tcl)$/.test(path) && existsSync(join(root, path)));
  return Object.fromEntries(scripts.map((path) => [path, readFileSync(join(root, path))]));
}

// busted brings Penlight, and tcllib brings dtplite.
test.skipIf(findProgram('busted') === null).each(['lua5.4', 'lua5.3'])(
  "Debian's Penlight as a setup: %s",
  async (id) => {
    const lua = await Images.boot(id);
    const files = filesIn('/usr/share/lua/5.4', ['pl']);
    const setup =
      'text, tablex, List, pretty = require "pl.stringx", require "pl.tablex", require "pl.List", require "pl.pretty"';
    const source =
      'kept = List(text.split(input)) return {text.title(input), pretty.write(kept, ""), #require "pl.Set"(kept)}';
    const options = { inputJson: '"guard zone"' };
    const job = lua.call(lua.imageOf(setup, source, { files }), options);
    const whole = lua.run(`${setup} ${source}`, { ...options, files });
    expect(resultOf(job)).toEqual(['Guard Zone', '{"guard","zone"}', 2]);
    expect(resultOf(whole)).toEqual(resultOf(job));
    expect(job.steps).toBeLessThan(whole.steps / 5);
    expect([...dumpOf(job).sites].map(({ file }) => file)).toContain('pl/stringx.lua');
  },
);

test.skipIf(findProgram('dtplite') === null)("Debian's tcllib as a setup", async () => {
  const tcl = await Images.boot('tcl8.6');
  const tcllib = readdirSync('/usr/share/tcltk').find((name) => name.startsWith('tcllib')) ?? '';
  const files = filesIn(join('/usr/share/tcltk', tcllib), ['json', 'csv', 'struct', 'cmdline']);
  const setup = 'package require json; package require csv; package require struct::list';
  const source = `package require struct::set
    set row [dict values [json::json2dict $input]]
    csv::join [struct::list reverse [lappend row [struct::set size $row]]]`;
  const image = tcl.imageOf(setup, source, { files });
  const inputJson = JSON.stringify('{"a": 1, "b": "x,y"}');
  const job = tcl.call(image, { inputJson });
  expect(resultOf(job)).toBe('2,"x,y",1');
  expect(job.steps).toBeLessThan(tcl.run(`${setup}\n${source}`, { inputJson, files }).steps / 5);
  expect(tcl.call(image, { inputJson: '"{"' }).error?.file).toBe('json/json_tcl.tcl');
});

test.each([
  {
    language: lua54,
    interpreter: new LuaInterpreter(await lua54.load(), LUA_54),
    fill: 'kept = {kept, ("SECRET"):rep(50000), (("SECRET"):rep(40):gsub(".", "%0"))} io.read(1)',
  },
  {
    language: tcl86,
    interpreter: new TclInterpreter(await tcl86.load()),
    fill: 'lappend kept [string repeat SECRET 50000] [format %s%s SECRET [read stdin 1]]; list',
  },
])("$language.id: no byte of one image's stays in the instance for another's", ({ language, interpreter, fill }) => {
  const sandbox = createSandbox(interpreter, language);
  const prepare = (source: string): Image =>
    sandbox.prepare(scriptOf(language, source), { source, clockMs: 0 }, UNSUPERVISED).image as Image;
  const holdsSecretAfter = (image: Image, stdin: string): boolean => {
    const start = { image, runs: 'stored', leavesImage: false } as const;
    expect(sandbox.run(scriptOf(language, '', { stdin }), UNSUPERVISED, start).status).toBe('ok');
    return Buffer.from(interpreter.heap.layout.bytes.buffer).includes('SECRET');
  };
  const [theirs, ours] = [prepare(fill), prepare('')];
  expect(holdsSecretAfter(ours, '')).toBe(false);
  expect(holdsSecretAfter(theirs, 'SECRET')).toBe(true);
  expect(holdsSecretAfter(ours, '')).toBe(false);
});
