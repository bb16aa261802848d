// What the build and the host agree on.

export const LUA_VERSION = '5.4.9';
export const LUA_BUILD = { id: 'lua54', title: 'Lua 5.4' } as const;

/** What the build leaves in `dist/assets`. */
export const LUA_ASSETS = {
  module: 'lua54.wasm',
  prelude: 'lua54-prelude.lua',
  re: 'lua54-re.lua',
  licence: 'lua54-LICENSE.txt',
} as const;

/** The part of Lua's C API that the module exports, beside the glue's own functions. */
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
