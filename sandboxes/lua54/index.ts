import { join } from 'node:path';
import { loadBuiltIns } from '../lua/built-ins.ts';
import { assetPath } from '../paths.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { readAsset } from '../wasm/assets.ts';
import { compileOptimized } from '../wasm/compile.ts';
import { LUA_ASSETS, LUA_BUILD, LUA_VERSION } from './assets.ts';
import { type LuaAssets, LuaInterpreter } from './interpreter.ts';

export async function loadAssets(folder: string): Promise<LuaAssets> {
  const re = await readAsset(folder, LUA_ASSETS.re, LUA_BUILD);
  const prelude = await readAsset(folder, LUA_ASSETS.prelude, LUA_BUILD);
  const builtIns = new Map(Object.entries({ re, ...(await loadBuiltIns()) }));
  return { module: await compileOptimized(join(folder, LUA_ASSETS.module)), prelude, builtIns };
}

export const lua54: Language<LuaAssets> = {
  id: 'lua5.4',
  aliases: ['lua'],
  version: LUA_VERSION,
  defaultName: 'main.lua',
  notes: [
    "Files and the environment are the job's own. There is no shell, and load takes only text.",
    'The only C modules are the built-in ones, such as lpeg, cjson, lfs, bit and bit32.',
    "The debug library cannot reach a C function's state, or change a userdata.",
    'Local time is UTC, and the only locale is "C".',
  ],
  canKeep: true,
  load: () => loadAssets(assetPath()),
  boot: (assets) => createSandbox(new LuaInterpreter(assets), lua54),
};
