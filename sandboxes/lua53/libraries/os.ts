// The `os` library: the calendar in UTC, and the functions that the Luas share.
import { type CivilTime, strftime, toCivil, toSeconds } from '../../lua/calendar.ts';
import { OS_LIBRARY } from '../../lua/os-library.ts';
import { TYPE } from '../../lua/stack.ts';
import type { LibraryFunction, Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { LuaBuffer } from '../memory/buffer.ts';
import { toLatin1 } from '../memory/strings.ts';
import { adaptAll, FengariStack } from '../stack.ts';

const CONVERSION = /^%(?:[aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%]|E[cCxXyY]|O[deHImMSuUVwWy])/;
const CATEGORIES = ['all', 'collate', 'ctype', 'monetary', 'numeric', 'time'].map((name) => Buffer.from(name));
const LOCALES = ['', 'C', 'POSIX'];
const MAX_FIELD = 2 ** 30;
const STEPS_PER_DATE = 32;
const [PERCENT_SIGN, EXCLAMATION_MARK] = [0x25, 0x21];

export function osFunctions(hooks: Hooks): Record<string, LibraryFunction> {
  const { lua, meter } = hooks;
  const now = (): number => hooks.job().nowSeconds();

  /** A time past 2038 does not fit an integer, so a whole float will do. */
  function timeAt(L: Thread, index: number): number {
    const seconds = lua.luaL_checknumber(L, index);
    return Number.isSafeInteger(seconds) ? seconds : lua.luaL_checkinteger(L, index);
  }

  function setFields(L: Thread, time: CivilTime): void {
    const { year, month, day, hour, minute: min, second: sec, weekDay, yearDay } = time;
    const fields = { year, month: month + 1, day, hour, min, sec, wday: weekDay + 1, yday: yearDay + 1 };
    for (const [name, value] of Object.entries(fields)) {
      lua.lua_pushinteger(L, value);
      lua.lua_setfield(L, -2, name);
    }
    lua.lua_pushboolean(L, false);
    lua.lua_setfield(L, -2, 'isdst');
  }

  function field(L: Thread, name: string, fallback?: number): number {
    const type = lua.lua_getfield(L, 1, name);
    const value = lua.lua_tointegerx(L, -1);
    lua.lua_settop(L, 1);
    if (value !== false)
      return Math.abs(value) < MAX_FIELD ? value : lua.luaL_error(L, "field '%s' is out-of-bound", name);
    if (type !== TYPE.nil) lua.luaL_error(L, "field '%s' is not an integer", name);
    return fallback ?? lua.luaL_error(L, "field '%s' missing in date table", name);
  }

  function pushFormatted(L: Thread, format: Uint8Array, start: number, time: CivilTime): void {
    const buffer = new LuaBuffer().open(L, hooks.objectHeap);
    for (let at = start; at < format.length; ) {
      meter.spend(format[at] === PERCENT_SIGN ? STEPS_PER_DATE : 1);
      if (format[at] !== PERCENT_SIGN) {
        buffer.addByte(format[at++] as number);
        continue;
      }
      const conversion = CONVERSION.exec(toLatin1(format, at, Math.min(at + 3, format.length)))?.[0];
      if (conversion === undefined) {
        lua.luaL_argerror(L, 1, lua.lua_pushfstring(L, "invalid conversion specifier '%s'", format.subarray(at)));
        return;
      }
      const text = Buffer.from(strftime(conversion, time));
      buffer.add(text, 0, text.length);
      at += conversion.length;
    }
    hooks.pushResult(buffer);
  }

  return {
    ...adaptAll(hooks, OS_LIBRARY),

    date(L) {
      const format = lua.luaL_optstring(L, 1, '%c');
      const time = toCivil(BigInt(lua.lua_type(L, 2) <= TYPE.nil ? now() : timeAt(L, 2)));
      const start = format[0] === EXCLAMATION_MARK ? 1 : 0;
      if (format.length === start + 2 && toLatin1(format, start) === '*t') {
        lua.lua_newtable(L);
        setFields(L, time);
      } else {
        pushFormatted(L, format, start, time);
      }
      return 1;
    },

    time(L) {
      let seconds = now();
      if (lua.lua_type(L, 1) > TYPE.nil) {
        lua.luaL_checktype(L, 1, TYPE.table);
        meter.spend(STEPS_PER_DATE);
        const ofDay = { second: field(L, 'sec', 0), minute: field(L, 'min', 0), hour: field(L, 'hour', 12) };
        const exact = toSeconds({
          ...ofDay,
          day: field(L, 'day'),
          month: field(L, 'month') - 1,
          year: field(L, 'year'),
        });
        setFields(L, toCivil(exact));
        seconds = Number(exact);
      }
      new FengariStack(hooks, L).pushInteger(seconds);
      return 1;
    },

    difftime(L) {
      lua.lua_pushnumber(L, timeAt(L, 1) - timeAt(L, 2));
      return 1;
    },

    setlocale(L) {
      const locale = lua.luaL_optstring(L, 1, '');
      lua.luaL_checkoption(L, 2, 'all', CATEGORIES);
      if (locale.length <= 5 && LOCALES.includes(toLatin1(locale))) lua.lua_pushstring(L, 'C');
      else lua.lua_pushnil(L);
      return 1;
    },
  };
}
