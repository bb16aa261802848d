// What the build step and the host agree on. `scripts/lua54/runtime.wat` has the same numbers.

export const LUA_ASSETS = { module: 'lua54.wasm', prelude: 'lua54-prelude.lua', notice: 'lua54-LICENSE.txt' } as const;

/** The C API that the module keeps. */
export const EXPORTED_FUNCTIONS = [
  '__wasm_call_ctors',
  'stackAlloc',
  'stackRestore',
  'stackSave',
  'lua_callk',
  'lua_checkstack',
  'lua_close',
  'lua_concat',
  'lua_createtable',
  'lua_error',
  'lua_getinfo',
  'lua_gettop',
  'lua_isinteger',
  'lua_load',
  'lua_newstate',
  'lua_next',
  'lua_pcallk',
  'lua_pushboolean',
  'lua_pushcclosure',
  'lua_pushinteger',
  'lua_pushlightuserdata',
  'lua_pushlstring',
  'lua_pushnil',
  'lua_pushnumber',
  'lua_pushvalue',
  'lua_rawgeti',
  'lua_rawset',
  'lua_rawseti',
  'lua_settop',
  'lua_setwarnf',
  'lua_toboolean',
  'lua_tointegerx',
  'lua_tolstring',
  'lua_tonumberx',
  'lua_topointer',
  'lua_type',
  'luaL_callmeta',
  'luaL_openlibs',
  'luaL_traceback',
  'luaL_where',
] as const;

/** Places in the function table. Host function `n` is at `firstHostFunction + n`. */
export const TABLE = { warningsOff: 6, readSource: 198, firstHostFunction: 199 } as const;
export const MAX_HOST_FUNCTIONS = 32;

/** Fixed addresses. The module's own data begins at 1024, so the host has what is below. */
export const ADDRESS = {
  /** Results of API calls that answer through a pointer. */
  length: 8,
  /** The arguments of `lua_getinfo`, which may be called in the middle of any other call. */
  infoOptions: 16,
  info: 64,
  /** Strings on their way in. */
  scratch: 256,
  scratchEnd: 1024,
  /** Not 0 while a Lua error or a yield unwinds the C stack. */
  unwinding: 35120,
  /** The innermost protected call, a `PROTECTED_CALL`; or 0. */
  running: 35124,
  stackLow: 35136,
  heapBase: 1083712,
} as const;
