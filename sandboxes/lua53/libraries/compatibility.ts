// What a stock build of Lua 5.3 keeps from 5.2: some functions of `math`, and `bit32`.
import type { LibraryFunction, Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';

const BITS = 32;
/** Any larger power takes every float to zero or infinity. */
const MAX_EXPONENT = 2200;

/** In three parts, since the power itself may be too large or too small for a float. */
function timesPowerOfTwo(value: number, exponent: number): number {
  const bounded = Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, exponent));
  const third = Math.trunc(bounded / 3);
  return value * 2 ** third * 2 ** third * 2 ** (bounded - 2 * third);
}

function exponentOf(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return 0;
  const guess = Math.floor(Math.log2(Math.abs(value))) + 1;
  const mantissa = Math.abs(timesPowerOfTwo(value, -guess));
  return guess + Number(mantissa >= 1) - Number(mantissa < 0.5);
}

export function oldMathFunctions({ lua }: Hooks): Record<string, LibraryFunction> {
  const giving =
    (compute: (x: number, L: Thread) => number): LibraryFunction =>
    (L) => {
      lua.lua_pushnumber(L, compute(lua.luaL_checknumber(L, 1), L));
      return 1;
    };
  return {
    atan2: giving((y, L) => Math.atan2(y, lua.luaL_optnumber(L, 2, 1))),
    cosh: giving(Math.cosh),
    sinh: giving(Math.sinh),
    tanh: giving(Math.tanh),
    log10: giving(Math.log10),
    ldexp: giving((x, L) => timesPowerOfTwo(x, lua.luaL_checkinteger(L, 2))),
    pow: giving((x, L) => {
      const y = lua.luaL_checknumber(L, 2);
      // JavaScript has NaN for these, where C has 1.
      return x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y;
    }),
    frexp(L) {
      const value = lua.luaL_checknumber(L, 1);
      const exponent = exponentOf(value);
      lua.lua_pushnumber(L, timesPowerOfTwo(value, -exponent));
      lua.lua_pushinteger(L, exponent);
      return 2;
    },
  };
}

const shiftLeft = (bits: number, by: number): number => (Math.abs(by) >= BITS ? 0 : by < 0 ? bits >>> -by : bits << by);
const rotateLeft = (bits: number, by: number): number => (bits << by) | (bits >>> -by);

/** As in any Lua with 32-bit integers, a result whose highest bit is set is negative. */
export function bit32Functions({ lua, meter }: Hooks): Record<string, LibraryFunction> {
  /** A literal such as 4294967295 is a float here, and stands for its low bits. */
  function bitsAt(L: Thread, index: number): number {
    const value = lua.luaL_checknumber(L, index);
    return Number.isSafeInteger(value) ? value | 0 : lua.luaL_checkinteger(L, index);
  }

  function fold(L: Thread, initial: number, combine: (left: number, right: number) => number): number {
    let bits = initial;
    meter.spend(lua.lua_gettop(L));
    for (let index = 1; index <= lua.lua_gettop(L); index++) bits = combine(bits, bitsAt(L, index));
    return bits;
  }

  function fieldAt(L: Thread, index: number): { first: number; mask: number } {
    const first = lua.luaL_checkinteger(L, index);
    const width = lua.luaL_optinteger(L, index + 1, 1);
    if (first < 0) lua.luaL_argerror(L, index, 'field cannot be negative');
    if (width <= 0) lua.luaL_argerror(L, index + 1, 'width must be positive');
    if (first + width > BITS) lua.luaL_error(L, 'trying to access non-existent bits');
    return { first, mask: (-1 >>> (BITS - width)) << first };
  }

  const giving =
    (compute: (L: Thread) => number): LibraryFunction =>
    (L) => {
      lua.lua_pushinteger(L, compute(L) | 0);
      return 1;
    };
  const moving = (move: (bits: number, by: number) => number): LibraryFunction =>
    giving((L) => move(bitsAt(L, 1), lua.luaL_checkinteger(L, 2)));
  const conjunction = (L: Thread): number => fold(L, -1, (left, right) => left & right);

  return {
    band: giving(conjunction),
    bor: giving((L) => fold(L, 0, (left, right) => left | right)),
    bxor: giving((L) => fold(L, 0, (left, right) => left ^ right)),
    bnot: giving((L) => ~bitsAt(L, 1)),
    btest(L) {
      lua.lua_pushboolean(L, conjunction(L) !== 0);
      return 1;
    },
    lshift: moving(shiftLeft),
    rshift: moving((bits, by) => shiftLeft(bits, -by)),
    arshift: moving((bits, by) => (by < 0 ? shiftLeft(bits, -by) : bits >> Math.min(by, BITS - 1))),
    lrotate: moving(rotateLeft),
    rrotate: moving((bits, by) => rotateLeft(bits, -by)),
    extract: giving((L) => {
      const bits = bitsAt(L, 1);
      const { first, mask } = fieldAt(L, 2);
      return (bits & mask) >>> first;
    }),
    replace: giving((L) => {
      const [bits, value] = [bitsAt(L, 1), bitsAt(L, 2)];
      const { first, mask } = fieldAt(L, 3);
      return (bits & ~mask) | ((value << first) & mask);
    }),
  };
}
