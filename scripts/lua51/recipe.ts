import { LUA_FUNCTIONS } from '../../sandboxes/lua-wasm/assets.ts';
import { LUA_BUILD } from '../../sandboxes/lua51/assets.ts';
import { SHARED_EDITS } from '../lua-wasm/edits.ts';
import { luaRecipe } from '../lua-wasm/recipe.ts';
import type { Pin } from '../toolchain/recipe.ts';
import { EDITS } from './edits.ts';
import { FAULTS } from './faults.ts';
import { MAIN_LOOP } from './main-loop.ts';
import { MEMORY } from './memory.ts';

const LUA_SOURCE: Pin = {
  title: `Lua ${LUA_BUILD.version}`,
  variable: 'GUARDZONE_LUA51_SOURCE',
  upstream: {
    url: `https://www.lua.org/ftp/lua-${LUA_BUILD.version}.tar.gz`,
    sha256: '2640fc56a795f29d28ef15e13c34a47e223960b0240e8cb0a82d9b0738695333',
  },
  debian: { sourcePackage: 'lua5.1', suite: 'trixie' },
};

/** 5.1 lacks these or has them otherwise, so glue/values.c exports them. */
const ADAPTED = [
  'lua_checkstack',
  'lua_isinteger',
  'lua_pcallk',
  'lua_rawgeti',
  'lua_rawseti',
  'lua_tointegerx',
  'lua_tonumberx',
];

export const LUA51_RECIPE = luaRecipe({
  build: LUA_BUILD,
  source: LUA_SOURCE,
  // The main loop is copied last, with all its edits.
  edits: [...SHARED_EDITS, ...FAULTS, ...MEMORY, ...EDITS, ...MAIN_LOOP],
  functions: LUA_FUNCTIONS.filter((name) => !ADAPTED.includes(name)),
  // The two programs. Nothing calls the loader of bytecode, so the linker drops it.
  leftOut: ['lua.c', 'luac.c', 'print.c'],
  hotGlue: ['collector', 'strings', 'numerals', 'values'],
  coldGlue: ['debug', 'commands'],
  // Its libraries let positions overflow, which today's compilers take never to happen.
  flags: ['-fwrapv', '-Wno-misleading-indentation', '-Wno-empty-body'],
});
