// From the tarballs of Lua and LPeg to the files that the service loads.

import { readFile } from 'node:fs/promises';
import { assetsOf, type LuaBuild, type LuaPart } from '../../sandboxes/lua-wasm/assets.ts';
import { packagePath } from '../../sandboxes/paths.ts';
import { applyEdits } from '../toolchain/edits.ts';
import { addGlue } from '../toolchain/glue.ts';
import type { Tools } from '../toolchain/recipe.ts';
import { unpack } from '../toolchain/source.ts';
import { instrument } from '../toolchain/wasm/instrument.ts';
import type { LuaPlan } from './recipe.ts';
import { unitsOf } from './units.ts';

/** Lua includes it, and the glue uses nothing from it. */
const EMPTY_HEADERS = ['setjmp.h'];
/** Lua itself bounds its nesting of C calls, to far less than this. */
const STACK_BYTES = 2 ** 20;
const UNWINDING = { flag: 'gzUnwindingTo', catcher: 'GzProtect' };

function fileIn(files: ReadonlyMap<string, Buffer>, path: string): Buffer {
  const bytes = files.get(path);
  if (bytes === undefined) throw new Error(`The sources of Lua and LPeg have no ${path}.`);
  return bytes;
}

function buildLicence(build: LuaBuild, files: ReadonlyMap<string, Buffer>): Buffer {
  const parts = Object.entries({ Lua: 'lua.h', LPeg: 'lpeg/lpeg.html' }).map(([name, path]) => {
    const text = fileIn(files, path).toString();
    const notice =
      /Copyright (\(C\)|&copy;) [\d-]+ Lua\.org, PUC-Rio\.\s[\s\S]*?IN\s+THE\s+SOFTWARE\.(?![\s\S]*SOFTWARE)/.exec(
        text,
      );
    if (notice === null) throw new Error(`${path} has no licence.`);
    return `==== ${name} ====\n\n${notice[0].replace('&copy;', '(C)').replace(/<\/?p>\n?|^\* ?/gm, '')}\n`;
  });
  const { module, re } = assetsOf(build);
  const notice =
    `${module} and ${re} are built from Lua ${build.version} and LPeg, altered to run in a sandbox.\n` +
    'The module also holds parts of musl (Rich Felker and others) and wasi-libc, which are under the MIT licence too.\n';
  return Buffer.from([notice, ...parts].join('\n'));
}

export async function assemble(
  plan: LuaPlan,
  lua: Buffer,
  lpeg: Buffer,
  { compiler, progress }: Tools,
): Promise<Record<LuaPart, Uint8Array>> {
  const { build, edits, functions } = plan;
  const files = new Map<string, Buffer>();
  for (const [path, bytes] of await unpack(lua, /^src\/\w+\.[ch]$/)) files.set(path.slice('src/'.length), bytes);
  for (const [path, bytes] of await unpack(lpeg, /^(lp\w+\.[ch]|re\.lua|lpeg\.html)$/))
    files.set(`lpeg/${path}`, bytes);
  applyEdits(files, edits);
  for (const folder of ['lua-wasm', build.id]) await addGlue(files, `sandboxes/${folder}/glue`);
  for (const name of EMPTY_HEADERS) files.set(`empty/${name}`, Buffer.alloc(0));
  const units = unitsOf(plan, [...files.keys()]);
  const exports = [...functions, UNWINDING.flag];
  const linked = await compiler.link({ files, units, stackBytes: STACK_BYTES, exports });
  progress.say('metering');
  const module = instrument(linked, { engines: ['luaV_execute', 'GzExecuteHooked'], unwinding: UNWINDING });
  const prelude = await readFile(packagePath('sandboxes/lua-wasm/prelude.lua'));
  return { module, prelude, re: fileIn(files, 'lpeg/re.lua'), licence: buildLicence(build, files) };
}
