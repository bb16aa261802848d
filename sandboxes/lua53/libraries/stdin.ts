// Reads a job's standard input in the formats of `io.read`.
import { TYPE } from '../../lua/stack.ts';
import type { Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';

const NEWLINE = 0x0a;
const MAX_NUMERAL_BYTES = 200;
/** As much as Lua takes before it asks whether that is a number. */
const NUMERAL =
  /^[-+]?(?:0x(?:(?:[\da-f]+\.?|\.[\da-f])[\da-f]*(?:p[-+]?\d*)?|\.?)|(?:\d+\.?|\.\d)\d*(?:e[-+]?\d*)?|\.?)/i;

export class Stdin {
  private readonly hooks: Hooks;
  private readonly bytes: Buffer;
  private at = 0;

  constructor(hooks: Hooks, text: string | Uint8Array) {
    this.hooks = hooks;
    this.bytes = Buffer.from(text);
  }

  /** Pushes a value for each format from `first` to the top, up to the first nil, and answers how many. */
  read(L: Thread, first: number): number {
    const { lua } = this.hooks;
    const top = lua.lua_gettop(L);
    lua.luaL_checkstack(L, top + 20, 'too many arguments');
    let found = top >= first || this.line(L, false);
    for (let index = first; index <= top && found; index++) found = this.format(L, index);
    if (!found) lua.lua_pushnil(L);
    return lua.lua_gettop(L) - top;
  }

  /** Each of these pushes what it found and answers true, or pushes nothing. */
  private format(L: Thread, index: number): boolean {
    const { lua, meter } = this.hooks;
    meter.spend(1);
    if (lua.lua_type(L, index) === TYPE.number) {
      const count = lua.luaL_checkinteger(L, index) >>> 0;
      return this.at < this.bytes.length && this.take(L, Math.min(this.bytes.length, this.at + count));
    }
    const format = lua.luaL_checkstring(L, index);
    const letter = String.fromCharCode(format[format[0] === 0x2a ? 1 : 0] ?? 0);
    if (letter === 'l' || letter === 'L') return this.line(L, letter === 'L');
    if (letter === 'a') return this.take(L, this.bytes.length);
    return letter === 'n' ? this.number(L) : lua.luaL_argerror(L, index, 'invalid format');
  }

  private take(L: Thread, end: number, skipped = 0): true {
    this.hooks.pushBytes(L, this.bytes, this.at, end);
    this.at = end + skipped;
    return true;
  }

  private line(L: Thread, keepsEnd: boolean): boolean {
    if (this.at === this.bytes.length) return false;
    const end = this.bytes.indexOf(NEWLINE, this.at);
    if (end < 0) return this.take(L, this.bytes.length);
    return keepsEnd ? this.take(L, end + 1) : this.take(L, end, 1);
  }

  private number(L: Thread): boolean {
    const { bytes, hooks } = this;
    for (; /[ \t-\r]/.test(String.fromCharCode(bytes[this.at] ?? 0)); this.at++) hooks.meter.spend(1);
    const start = this.at;
    const length = NUMERAL.exec(bytes.toString('latin1', start, start + MAX_NUMERAL_BYTES + 1))?.[0].length ?? 0;
    this.at += Math.min(length, MAX_NUMERAL_BYTES);
    return length <= MAX_NUMERAL_BYTES && hooks.lua.lua_stringtonumber(L, bytes.subarray(start, this.at)) !== 0;
  }
}
