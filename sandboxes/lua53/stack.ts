import { type HostFunction, LuaError, type LuaStack, pushText } from '../lua/stack.ts';
import { MemoryUsageError } from '../runtime/memory-controls.ts';
import type { Fengari, LibraryFunction, Thread } from './fengari.ts';
import type { Hooks } from './hooks.ts';
import type { Table } from './memory/table.ts';
import { TAG } from './values.ts';

/** Making a JavaScript error takes microseconds. */
const STEPS_PER_ERROR = 128;

/** One thread's stack, for the code that both Lua interpreters share. */
export class FengariStack implements LuaStack {
  readonly L: Thread;
  private readonly hooks: Hooks;
  private readonly lua: Fengari;

  constructor(hooks: Hooks, L: Thread) {
    this.hooks = hooks;
    this.lua = hooks.lua;
    this.L = L;
  }

  top(): number {
    return this.lua.lua_gettop(this.L);
  }

  setTop(index: number): void {
    this.lua.lua_settop(this.L, index);
  }

  reserve(slots: number): boolean {
    return this.lua.lua_checkstack(this.L, slots);
  }

  type(index: number): number {
    return this.lua.lua_type(this.L, index);
  }

  identity(index: number): unknown {
    return this.lua.lua_topointer(this.L, index);
  }

  toBoolean(index: number): boolean {
    return this.lua.lua_toboolean(this.L, index);
  }

  toInteger(index: number): number | null {
    return this.lua.lua_isinteger(this.L, index) ? this.toNumber(index) : null;
  }

  toNumber(index: number): number {
    return Number(this.lua.lua_tonumberx(this.L, index));
  }

  toBytes(index: number): Uint8Array {
    return this.lua.luaL_checkstring(this.L, index);
  }

  /** `json.null` is the null pointer, as in lua-cjson. */
  isJsonNull(index: number): boolean {
    return this.type(index) === TAG.lightUserdata && this.identity(index) === null;
  }

  isMarkedAsArray(index: number): boolean {
    return (this.identity(index) as Table).isJsonArray;
  }

  markAsArray(index: number): void {
    (this.identity(index) as Table).isJsonArray = true;
  }

  pushNil(): void {
    this.lua.lua_pushnil(this.L);
  }

  pushBoolean(value: boolean): void {
    this.lua.lua_pushboolean(this.L, value);
  }

  pushInteger(value: number | bigint): void {
    const near = Number(value);
    if ((near | 0) === near) this.lua.lua_pushinteger(this.L, near);
    else this.pushFloat(near);
  }

  pushFloat(value: number): void {
    this.lua.lua_pushnumber(this.L, value);
  }

  pushBytes(bytes: Uint8Array, start: number, end: number): void {
    this.hooks.pushBytes(this.L, bytes, start, end);
  }

  pushJsonNull(): void {
    this.lua.lua_pushlightuserdata(this.L, null);
  }

  pushTable(): void {
    this.lua.lua_newtable(this.L);
  }

  rawGet(table: number): void {
    this.lua.lua_rawget(this.L, table);
  }

  rawGetIndex(table: number, key: number): void {
    this.lua.lua_rawgeti(this.L, table, key);
  }

  rawSetIndex(table: number, key: number): void {
    this.lua.lua_rawseti(this.L, table, key);
  }

  rawSet(table: number): void {
    this.lua.lua_rawset(this.L, table);
  }

  next(table: number): boolean {
    return this.lua.lua_next(this.L, table) !== 0;
  }
}

/** Lets fengari call a function that is written for either interpreter. */
export function adapt(hooks: Hooks, hostFunction: HostFunction): LibraryFunction {
  const { lua } = hooks;
  return (L) => {
    const stack = new FengariStack(hooks, L);
    try {
      return hostFunction(stack, hooks.job());
    } catch (thrown) {
      if (!(thrown instanceof LuaError || thrown instanceof MemoryUsageError)) throw thrown;
      hooks.meter.spend(STEPS_PER_ERROR);
      stack.setTop(0);
      lua.luaL_where(L, 1);
      pushText(stack, thrown.message);
      lua.lua_concat(L, 2);
      return lua.lua_error(L);
    }
  };
}

export function adaptAll(
  hooks: Hooks,
  functions: Readonly<Record<string, HostFunction>>,
): Record<string, LibraryFunction> {
  return Object.fromEntries(Object.entries(functions).map(([name, body]) => [name, adapt(hooks, body)]));
}
