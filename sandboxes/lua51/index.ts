import { type LuaAssets, LuaInterpreter } from '../lua-wasm/interpreter.ts';
import { loadLua } from '../lua-wasm/load.ts';
import { assetPath } from '../paths.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { LUA_BUILD } from './assets.ts';
import { LUA_51 } from './version.ts';

export const loadAssets = (folder: string): Promise<LuaAssets> => loadLua(folder, LUA_BUILD);

export const lua51: Language<LuaAssets> = {
  id: 'lua5.1',
  aliases: [],
  version: LUA_BUILD.version,
  defaultName: 'main.lua',
  notes: [
    'Every number is a double, so an integer past 2^53 may be rounded.',
    'This is not LuaJIT: there is no ffi, jit or goto.',
    "Files and the environment are the job's own. There is no shell, and loadstring takes only text.",
    'The only C modules are the built-in ones, such as lpeg, cjson, lfs, bit and bit32.',
    "The debug library cannot reach a C function's state, or change a library's userdata.",
    'Local time is UTC, and the only locale is "C".',
  ],
  canKeep: true,
  load: () => loadAssets(assetPath()),
  boot: (assets) => createSandbox(new LuaInterpreter(assets, LUA_51), lua51),
};
