// What the build and the host agree on.

export interface LuaBuild {
  /** The name of its folders, too. */
  id: string;
  title: string;
  version: string;
}

export type LuaPart = 'module' | 'prelude' | 're' | 'licence';

/** What the build leaves in `dist/assets`. */
export const assetsOf = ({ id }: LuaBuild): Record<LuaPart, string> => ({
  module: `${id}.wasm`,
  prelude: `${id}-prelude.lua`,
  re: `${id}-re.lua`,
  licence: `${id}-LICENSE.txt`,
});

/** The part of Lua 5.4's C API that the module exports, beside the glue's own functions. */
export const LUA_FUNCTIONS = [
  'lua_checkstack',
  'lua_createtable',
  'lua_gettop',
  'lua_isinteger',
  'lua_next',
  'lua_pcallk',
  'lua_pushboolean',
  'lua_pushinteger',
  'lua_pushlightuserdata',
  'lua_pushlstring',
  'lua_pushnil',
  'lua_pushnumber',
  'lua_pushvalue',
  'lua_rawget',
  'lua_rawgeti',
  'lua_rawset',
  'lua_rawseti',
  'lua_settop',
  'lua_toboolean',
  'lua_tointegerx',
  'lua_tolstring',
  'lua_tonumberx',
  'lua_topointer',
  'lua_type',
] as const;
