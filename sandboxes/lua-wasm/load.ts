// Reads what the build made of a Lua.
import { join } from 'node:path';
import { loadBuiltIns } from '../lua/built-ins.ts';
import { readAsset } from '../wasm/assets.ts';
import { compileOptimized } from '../wasm/compile.ts';
import { assetsOf, type LuaBuild } from './assets.ts';
import type { LuaAssets } from './interpreter.ts';

export async function loadLua(folder: string, build: LuaBuild): Promise<LuaAssets> {
  const names = assetsOf(build);
  const re = await readAsset(folder, names.re, build);
  const prelude = await readAsset(folder, names.prelude, build);
  const builtIns = new Map(Object.entries({ re, ...(await loadBuiltIns()) }));
  return { module: await compileOptimized(join(folder, names.module)), prelude, builtIns };
}
