import { LUA_FUNCTIONS } from '../../sandboxes/lua-wasm/assets.ts';
import { LUA_BUILD } from '../../sandboxes/lua54/assets.ts';
import { luaRecipe } from '../lua-wasm/recipe.ts';
import type { Pin } from '../toolchain/recipe.ts';
import { EDITS } from './edits.ts';

const LUA_SOURCE: Pin = {
  title: `Lua ${LUA_BUILD.version}`,
  variable: 'GUARDZONE_LUA54_SOURCE',
  upstream: {
    url: `https://www.lua.org/ftp/lua-${LUA_BUILD.version}.tar.gz`,
    sha256: '2335b6c582a52654f94612bf10d2f4672805d05329aa6568b1d8cd9e5c6fb8e6',
  },
  debian: { sourcePackage: 'lua5.4', suite: 'forky' },
};

export const LUA_RECIPE = luaRecipe({
  build: LUA_BUILD,
  source: LUA_SOURCE,
  edits: EDITS,
  functions: LUA_FUNCTIONS,
  // The two programs, and the loader of bytecode.
  leftOut: ['lua.c', 'luac.c', 'lundump.c'],
  hotGlue: ['collector', 'values'],
  coldGlue: ['debug'],
  flags: [],
});
