// The types of what we use of fengari, with the fields that `copy/accounting.ts` adds. The names are Lua's C API's.
import type { LuaBuffer } from './memory/buffer.ts';
import type { LuaString } from './memory/strings.ts';
import type { Table } from './memory/table.ts';
import type { Tracked, Value } from './values.ts';

/** A slot of a stack, or a constant. */
export interface Cell extends Value {
  /** Set once a closure has captured it. */
  upvalue: Tracked | null;
}

export interface Prototype extends Tracked {
  k: Cell[];
  p: Prototype[];
  code: object[];
  lineinfo: number[];
  upvalues: { name: LuaString }[];
  locvars: { varname: LuaString }[];
  linedefined: number;
  source: LuaString | null;
  /** Its file's number in the heap, -1 if it has no file, or null until the locator has looked. */
  file: number | null;
  codeBlock: number;
  /** What its instructions, constants and names are charged as, and the size of `codeBlock`. */
  codeBytes: number;
  codeRoom: number;
}

export interface LuaClosure extends Tracked {
  p: Prototype | null;
  nupvalues: number;
  upvals: (Cell | undefined)[];
}

export interface HostClosure extends Tracked {
  nupvalues: number;
  upvalue: Cell[];
}

/** What `lua_newuserdata` answers, for its maker to fill. */
export interface UserdataContents {
  /** Called when it is swept, which may be in the middle of any allocation. */
  release?: () => void;
}

export interface Userdata extends Tracked {
  len: number;
  data: UserdataContents;
  metatable: Table | null;
}

export const FRAME_IS_LUA = 1 << 1;
export const FRAME_IS_TAIL_CALL = 1 << 5;

export interface CallFrame {
  func: Cell | null | undefined;
  funcOff: number;
  top: number;
  previous: CallFrame | null;
  callstatus: number;
  l_code: object[] | null;
  l_savedpc: number;
  depth: number;
  /** What a library function or the compiler is building in this frame. */
  buffer: LuaBuffer | null;
}

export interface GlobalState {
  id_counter: number;
  ids: WeakMap<object, number>;
  mainthread: Thread | null;
  running: Thread | null;
  /** By type, for the values that have none of their own. */
  mt: (Table | null | undefined)[];
}

export interface Thread extends Tracked {
  l_G: GlobalState;
  stack: (Cell | undefined)[] | null;
  stack_last: number;
  top: number;
  ci: CallFrame | null;
  base_ci: CallFrame;
  hookmask: number;
  basehookcount: number;
  /** While it runs, or waits for a coroutine that it resumed. */
  resumer: Thread | null;
  stackBlock: number;
  framesBlock: number;
  /** How many frames `framesBlock` pays for. */
  frames: number;
}

export const MAX_STACK_SLOTS = 1_000_000;
export const REGISTRY = -MAX_STACK_SLOTS - 1000;
export const ALL_RESULTS = -1;

/** Finds its arguments on the stack, and answers how many results it has pushed. */
export type LibraryFunction = (L: Thread) => number;
export type Hook = (L: Thread, what: { event: number; currentline: number }) => void;
type Text = string | Uint8Array;

export interface Fengari {
  TValue: new (type: number, value: unknown) => Cell;
  lua_State: new (g: GlobalState) => Thread;
  luaO_nilobject: Cell;
  stack_init(thread: Thread): void;
  funcnamefromcode(L: Thread, caller: CallFrame): { name: Uint8Array | null } | null;
  luaG_runerror(L: Thread, format: Uint8Array): never;

  luaL_newstate(): Thread;
  lua_gettop(L: Thread): number;
  lua_settop(L: Thread, index: number): void;
  lua_checkstack(L: Thread, slots: number): boolean;
  lua_remove(L: Thread, index: number): void;
  lua_insert(L: Thread, index: number): void;
  lua_replace(L: Thread, index: number): void;
  lua_upvalueindex(position: number): number;
  lua_type(L: Thread, index: number): number;
  lua_isfunction(L: Thread, index: number): boolean;
  lua_isinteger(L: Thread, index: number): boolean;
  lua_toboolean(L: Thread, index: number): boolean;
  lua_tostring(L: Thread, index: number): Uint8Array | null;
  lua_tonumberx(L: Thread, index: number): number | false;
  lua_tointegerx(L: Thread, index: number): number | false;
  lua_touserdata(L: Thread, index: number): object;
  lua_topointer(L: Thread, index: number): unknown;
  lua_stringtonumber(L: Thread, text: Uint8Array): number;
  lua_pushnil(L: Thread): void;
  lua_pushboolean(L: Thread, value: boolean): void;
  lua_pushinteger(L: Thread, value: number): void;
  lua_pushnumber(L: Thread, value: number): void;
  lua_pushstring(L: Thread, text: Text | null): void;
  lua_pushfstring(L: Thread, format: string, ...values: (Text | number)[]): Uint8Array;
  lua_pushlightuserdata(L: Thread, value: number | null): void;
  lua_pushthread(L: Thread): void;
  lua_pushvalue(L: Thread, index: number): void;
  lua_pushcclosure(L: Thread, body: LibraryFunction, upvalues: number): void;
  lua_pushglobaltable(L: Thread): void;
  lua_newtable(L: Thread): void;
  lua_newuserdata(L: Thread, bytes: number): UserdataContents;
  lua_getfield(L: Thread, index: number, name: Text): number;
  lua_setfield(L: Thread, index: number, name: Text): void;
  lua_getglobal(L: Thread, name: Text): number;
  lua_setglobal(L: Thread, name: Text): void;
  lua_rawgeti(L: Thread, index: number, key: number): number;
  lua_rawseti(L: Thread, index: number, key: number): void;
  lua_rawget(L: Thread, index: number): number;
  lua_setmetatable(L: Thread, index: number): void;
  lua_setupvalue(L: Thread, index: number, position: number): void;
  lua_sethook(L: Thread, hook: Hook, mask: number, count: number): void;
  lua_rawset(L: Thread, index: number): void;
  lua_next(L: Thread, index: number): number;
  lua_concat(L: Thread, count: number): void;
  lua_call(L: Thread, args: number, results: number): void;
  lua_callk(L: Thread, args: number, results: number, context: 0, continuation: LibraryFunction): void;
  lua_pcall(L: Thread, args: number, results: number, handler: number): number;
  lua_error(L: Thread): never;

  luaL_error(L: Thread, format: string, ...values: (Text | number)[]): never;
  luaL_argerror(L: Thread, index: number, message: Text): never;
  luaL_where(L: Thread, level: number): void;
  luaL_traceback(L: Thread, of: Thread, message: null, level: number): void;
  luaL_checkany(L: Thread, index: number): void;
  luaL_checktype(L: Thread, index: number, type: number): void;
  luaL_checkstack(L: Thread, slots: number, message: string): void;
  luaL_checkstring(L: Thread, index: number): Uint8Array;
  luaL_optstring(L: Thread, index: number, fallback: Text): Uint8Array;
  luaL_checknumber(L: Thread, index: number): number;
  luaL_optnumber(L: Thread, index: number, fallback: number): number;
  luaL_checkinteger(L: Thread, index: number): number;
  luaL_optinteger(L: Thread, index: number, fallback: number): number;
  luaL_checkoption(L: Thread, index: number, fallback: string | null, options: Uint8Array[]): number;
  luaL_checkudata(L: Thread, index: number, name: string): object;
  luaL_testudata(L: Thread, index: number, name: string): object | null;
  luaL_newmetatable(L: Thread, name: string): number;
  luaL_setmetatable(L: Thread, name: string): void;
  luaL_callmeta(L: Thread, index: number, name: string): boolean;
  luaL_getsubtable(L: Thread, index: number, name: string): boolean;
  luaL_setfuncs(L: Thread, functions: Record<string, LibraryFunction>, upvalues: 0): void;
  luaL_newlib(L: Thread, functions: Record<string, LibraryFunction>): void;
  luaL_requiref(L: Thread, name: string, open: LibraryFunction, asGlobal: boolean): void;
  luaL_loadbufferx(L: Thread, code: Uint8Array, length: number, name: Uint8Array, mode: Uint8Array | null): number;
  luaL_gsub(L: Thread, text: Uint8Array, pattern: Uint8Array, replacement: Uint8Array): Uint8Array;

  luaopen_base: LibraryFunction;
  luaopen_coroutine: LibraryFunction;
  luaopen_math: LibraryFunction;
  luaopen_string: LibraryFunction;
  luaopen_table: LibraryFunction;
  luaopen_utf8: LibraryFunction;
  db_getinfo: LibraryFunction;
  db_getlocal: LibraryFunction;
  db_getmetatable: LibraryFunction;
  db_getupvalue: LibraryFunction;
  db_setlocal: LibraryFunction;
  db_setmetatable: LibraryFunction;
  db_setupvalue: LibraryFunction;
  db_traceback: LibraryFunction;
  db_upvaluejoin: LibraryFunction;
  /** Answers the upvalue's position, which is the argument at `positionIndex`. */
  checkupval(L: Thread, functionIndex: number, positionIndex: number): number;
}
