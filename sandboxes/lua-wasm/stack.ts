import type { Layout } from '../allocator/layout.ts';
import type { LuaStack } from '../lua/stack.ts';
import type { Instance } from './api.ts';

const LIGHT_USERDATA = 2;

/** The stack of whichever thread `L` names. */
export class WasmStack implements LuaStack {
  L = 0;
  readonly hasOnlyFloats: boolean;
  private readonly instance: Instance;
  private readonly layout: Layout;

  constructor(instance: Instance, layout: Layout, hasOnlyFloats: boolean) {
    this.hasOnlyFloats = hasOnlyFloats;
    this.instance = instance;
    this.layout = layout;
  }

  top(): number {
    return this.instance.exports.lua_gettop(this.L);
  }

  setTop(index: number): void {
    this.instance.exports.lua_settop(this.L, index);
  }

  reserve(slots: number): boolean {
    return this.instance.exports.lua_checkstack(this.L, slots) !== 0;
  }

  type(index: number): number {
    return this.instance.exports.lua_type(this.L, index);
  }

  identity(index: number): number {
    return this.instance.exports.lua_topointer(this.L, index);
  }

  toBoolean(index: number): boolean {
    return this.instance.exports.lua_toboolean(this.L, index) !== 0;
  }

  toInteger(index: number): number | bigint | null {
    const api = this.instance.exports;
    if (api.lua_isinteger(this.L, index) === 0) return null;
    const near = api.lua_tonumberx(this.L, index, 0);
    if (Number.isSafeInteger(near)) return near;
    return this.hasOnlyFloats ? BigInt(near) : api.lua_tointegerx(this.L, index, 0);
  }

  toNumber(index: number): number {
    return this.instance.exports.lua_tonumberx(this.L, index, 0);
  }

  toBytes(index: number): Uint8Array {
    const { exports, offsets } = this.instance;
    const start = exports.lua_tolstring(this.L, index, offsets.scratchLength);
    const { bytes, view } = this.layout;
    return bytes.subarray(start, start + view.getUint32(offsets.scratchLength, true));
  }

  /** `json.null` is the null pointer, as in lua-cjson. */
  isJsonNull(index: number): boolean {
    return this.type(index) === LIGHT_USERDATA && this.identity(index) === 0;
  }

  isMarkedAsArray(index: number): boolean {
    return this.instance.exports.isMarkedAsArray(this.L, index) !== 0;
  }

  markAsArray(index: number): void {
    this.instance.exports.markAsArray(this.L, index);
  }

  pushNil(): void {
    this.instance.exports.lua_pushnil(this.L);
  }

  pushBoolean(value: boolean): void {
    this.instance.exports.lua_pushboolean(this.L, Number(value));
  }

  pushInteger(value: number | bigint): void {
    if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) this.pushFloat(Number(value));
    else this.instance.exports.lua_pushinteger(this.L, BigInt(value));
  }

  pushFloat(value: number): void {
    this.instance.exports.lua_pushnumber(this.L, value);
  }

  pushBytes(bytes: Uint8Array, start: number, end: number): void {
    const api = this.instance.exports;
    const length = end - start;
    const { scratch, scratchBytes } = this.instance.offsets;
    if (length <= scratchBytes) {
      const memory = this.layout.bytes;
      for (let index = 0; index < length; index++) memory[scratch + index] = bytes[start + index] as number;
      api.lua_pushlstring(this.L, scratch, length);
    } else {
      // This needs no second buffer in the job's memory, and no script can see the string before it is filled.
      const text = api.beginString(this.L, length);
      this.layout.bytes.set(bytes.subarray(start, end), text);
      api.finishString(this.L, text, length);
    }
  }

  pushJsonNull(): void {
    this.instance.exports.lua_pushlightuserdata(this.L, 0);
  }

  pushTable(): void {
    this.instance.exports.lua_createtable(this.L, 0, 0);
  }

  pushValue(index: number): void {
    this.instance.exports.lua_pushvalue(this.L, index);
  }

  rawGet(table: number): void {
    this.instance.exports.lua_rawget(this.L, table);
  }

  rawGetIndex(table: number, key: number): void {
    this.instance.exports.lua_rawgeti(this.L, table, BigInt(key));
  }

  rawSetIndex(table: number, key: number): void {
    this.instance.exports.lua_rawseti(this.L, table, BigInt(key));
  }

  rawSet(table: number): void {
    this.instance.exports.lua_rawset(this.L, table);
  }

  next(table: number): boolean {
    return this.instance.exports.lua_next(this.L, table) !== 0;
  }
}
