// From the tarballs of Lua and LPeg to the files that the service loads.

import { readFile } from 'node:fs/promises';
import { LUA_ASSETS, LUA_FUNCTIONS, LUA_VERSION } from '../../sandboxes/lua54/assets.ts';
import { packagePath } from '../../sandboxes/paths.ts';
import { applyEdits } from '../toolchain/edits.ts';
import { addGlue } from '../toolchain/glue.ts';
import type { Tools } from '../toolchain/recipe.ts';
import { unpack } from '../toolchain/source.ts';
import { instrument } from '../toolchain/wasm/instrument.ts';
import { EDITS } from './edits.ts';
import { EMPTY_HEADERS, listUnits } from './units.ts';

/** Lua itself bounds its nesting of C calls, to far less than this. */
const STACK_BYTES = 2 ** 20;
const UNWINDING = { flag: 'gzUnwindingTo', catcher: 'GzProtect' };

function fileIn(files: ReadonlyMap<string, Buffer>, path: string): Buffer {
  const bytes = files.get(path);
  if (bytes === undefined) throw new Error(`The sources of Lua and LPeg have no ${path}.`);
  return bytes;
}

function buildLicence(files: ReadonlyMap<string, Buffer>): Buffer {
  const parts = Object.entries({ Lua: 'lua.h', LPeg: 'lpeg/lpeg.html' }).map(([name, path]) => {
    const text = fileIn(files, path).toString();
    const notice =
      /Copyright (\(C\)|&copy;) [\d-]+ Lua\.org, PUC-Rio\.\s[\s\S]*?IN\s+THE\s+SOFTWARE\.(?![\s\S]*SOFTWARE)/.exec(
        text,
      );
    if (notice === null) throw new Error(`${path} has no licence.`);
    return `==== ${name} ====\n\n${notice[0].replace('&copy;', '(C)').replace(/<\/?p>\n?|^\* ?/gm, '')}\n`;
  });
  const notice =
    `${LUA_ASSETS.module} and ${LUA_ASSETS.re} are built from Lua ${LUA_VERSION} and LPeg, altered to run in a sandbox.\n` +
    'The module also holds parts of musl (Rich Felker and others) and wasi-libc, which are under the MIT licence too.\n';
  return Buffer.from([notice, ...parts].join('\n'));
}

export async function assemble(
  lua: Buffer,
  lpeg: Buffer,
  { compiler, progress }: Tools,
): Promise<Record<keyof typeof LUA_ASSETS, Uint8Array>> {
  const files = new Map<string, Buffer>();
  for (const [path, bytes] of await unpack(lua, /^src\/\w+\.[ch]$/)) files.set(path.slice('src/'.length), bytes);
  for (const [path, bytes] of await unpack(lpeg, /^(lp\w+\.[ch]|re\.lua|lpeg\.html)$/))
    files.set(`lpeg/${path}`, bytes);
  applyEdits(files, EDITS);
  await addGlue(files, 'sandboxes/lua54/glue');
  for (const name of EMPTY_HEADERS) files.set(`empty/${name}`, Buffer.alloc(0));
  const units = listUnits([...files.keys()]);
  const exports = [...LUA_FUNCTIONS, UNWINDING.flag];
  const linked = await compiler.link({ files, units, stackBytes: STACK_BYTES, exports });
  progress.say('metering');
  const module = instrument(linked, { engines: ['luaV_execute', 'GzExecuteHooked'], unwinding: UNWINDING });
  const prelude = await readFile(packagePath('sandboxes/lua54/prelude.lua'));
  return { module, prelude, re: fileIn(files, 'lpeg/re.lua'), licence: buildLicence(files) };
}
