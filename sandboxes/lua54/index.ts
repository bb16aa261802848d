import { readFile } from 'node:fs/promises';
import { assetPath } from '../paths.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { compileOptimized } from '../wasm/compile.ts';
import { LUA_ASSETS } from './abi.ts';
import { type LuaAssets, LuaInterpreter } from './interpreter.ts';

function notBuilt(): never {
  throw new Error('Lua 5.4 has not been built. Run "npm run build", and restart the service.');
}

export const lua54: Language<LuaAssets> = {
  id: 'lua5.4',
  aliases: ['lua'],
  version: '5.4',
  defaultName: 'main.lua',
  notes: [
    'There are no files, processes, environment or C modules, and load takes only text.',
    'The debug library has only traceback and getinfo.',
    'Local time is UTC, and the only locale is "C".',
  ],
  async load(): Promise<LuaAssets> {
    const prelude = await readFile(assetPath(LUA_ASSETS.prelude)).catch(notBuilt);
    return { module: await compileOptimized(assetPath(LUA_ASSETS.module)), prelude };
  },
  boot: (assets) => createSandbox(new LuaInterpreter(assets)),
};
