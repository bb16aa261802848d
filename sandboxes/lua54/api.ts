// The module's exports. Pointers and threads are addresses.

export interface LuaApi {
  memory: WebAssembly.Memory;
  __wasm_call_ctors(): void;
  stackAlloc(bytes: number): number;
  stackRestore(pointer: number): void;
  stackSave(): number;
  lua_callk(L: number, args: number, results: number, context: 0, continuation: 0): void;
  lua_checkstack(L: number, slots: number): number;
  lua_close(L: number): void;
  lua_concat(L: number, count: number): void;
  lua_createtable(L: number, arraySize: number, hashSize: number): void;
  lua_error(L: number): number;
  lua_getinfo(L: number, options: number, info: number): number;
  lua_gettop(L: number): number;
  lua_isinteger(L: number, index: number): number;
  lua_load(L: number, reader: number, data: number, chunkName: number, mode: 0): number;
  lua_newstate(allocator: 0, data: 0): number;
  lua_next(L: number, table: number): number;
  lua_pcallk(L: number, args: number, results: number, handler: number, context: 0, continuation: 0): number;
  lua_pushboolean(L: number, value: number): void;
  lua_pushcclosure(L: number, slot: number, upvalues: 0): void;
  lua_pushinteger(L: number, value: bigint): void;
  lua_pushlightuserdata(L: number, pointer: number): void;
  lua_pushlstring(L: number, pointer: number, length: number): number;
  lua_pushnil(L: number): void;
  lua_pushnumber(L: number, value: number): void;
  lua_pushvalue(L: number, index: number): void;
  lua_rawgeti(L: number, table: number, key: bigint): number;
  lua_rawset(L: number, table: number): void;
  lua_rawseti(L: number, table: number, key: bigint): void;
  lua_settop(L: number, index: number): void;
  lua_setwarnf(L: number, slot: number, data: number): void;
  lua_toboolean(L: number, index: number): number;
  lua_tointegerx(L: number, index: number, isNumber: 0): bigint;
  lua_tolstring(L: number, index: number, length: number): number;
  lua_tonumberx(L: number, index: number, isNumber: 0): number;
  lua_topointer(L: number, index: number): number;
  lua_type(L: number, index: number): number;
  luaL_callmeta(L: number, index: number, name: number): number;
  luaL_openlibs(L: number): void;
  luaL_traceback(L: number, of: number, message: 0, level: number): void;
  luaL_where(L: number, level: number): void;
  /** Ours: a whole collection, as before a refusal. */
  collect(L: number): void;
}

/** The running instance, which may be replaced between jobs. */
export interface Instance {
  readonly exports: LuaApi;
  unmetered<Result>(call: () => Result): Result;
}
