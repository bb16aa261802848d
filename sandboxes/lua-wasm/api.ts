// The module's exports. Pointers and threads are addresses.
import type { Offsets } from './offsets.ts';

export interface LuaApi {
  memory: WebAssembly.Memory;
  __heap_base: WebAssembly.Global;
  _initialize(): void;

  // The glue's.
  offsets(): number;
  newState(): number;
  keepLibraries(L: number): void;
  keepScript(L: number): void;
  pushScript(L: number): void;
  forgetJob(): void;
  compile(L: number, mode: 0): number;
  pushErrorHandler(L: number): void;
  pushHostFunction(L: number, slot: number): number;
  bindCallerFunction(L: number): void;
  beginString(L: number, length: number): number;
  finishString(L: number, text: number, length: number): void;
  markAsArray(L: number, index: number): void;
  isMarkedAsArray(L: number, index: number): number;
  nameOfFrame(L: number, frame: number): number;
  collect(L: number): void;
  collectInPlace(): void;
  flushFiles(L: number): void;
  hasFinalizers(L: number): number;
  closeState(L: number): void;

  // Lua's, as 5.4 has them: `LUA_FUNCTIONS`.
  lua_checkstack(L: number, slots: number): number;
  lua_createtable(L: number, arraySize: number, hashSize: number): void;
  lua_gettop(L: number): number;
  lua_isinteger(L: number, index: number): number;
  lua_next(L: number, table: number): number;
  lua_pcallk(L: number, args: number, results: number, handler: number, context: 0, continuation: 0): number;
  lua_pushboolean(L: number, value: number): void;
  lua_pushinteger(L: number, value: bigint): void;
  lua_pushlightuserdata(L: number, pointer: number): void;
  lua_pushlstring(L: number, pointer: number, length: number): number;
  lua_pushnil(L: number): void;
  lua_pushnumber(L: number, value: number): void;
  lua_pushvalue(L: number, index: number): void;
  lua_rawget(L: number, table: number): number;
  lua_rawgeti(L: number, table: number, key: bigint): number;
  lua_rawset(L: number, table: number): void;
  lua_rawseti(L: number, table: number, key: bigint): void;
  lua_settop(L: number, index: number): void;
  lua_toboolean(L: number, index: number): number;
  lua_tointegerx(L: number, index: number, isNumber: 0): bigint;
  lua_tolstring(L: number, index: number, length: number): number;
  lua_tonumberx(L: number, index: number, isNumber: 0): number;
  lua_topointer(L: number, index: number): number;
  lua_type(L: number, index: number): number;
}

/** The running instance, which may be replaced between jobs. */
export interface Instance {
  readonly exports: LuaApi;
  readonly offsets: Offsets;
  unmetered<Result>(call: () => Result): Result;
}
