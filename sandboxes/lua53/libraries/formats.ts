// Reads a stream in the formats of `io.read`. Each reader pushes what it found and answers true, or pushes nothing.
import { pushFailure } from '../../lua/file-calls.ts';
import { TYPE } from '../../lua/stack.ts';
import type { Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { FengariStack } from '../stack.ts';
import type { Stream } from './stream.ts';

const NEWLINE = 0x0a;
const MAX_NUMERAL_BYTES = 200;
const DIGITS = '0123456789';
const HEXADECIMAL_DIGITS = `${DIGITS}abcdefABCDEF`;

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 9 && byte <= 13);

function push(hooks: Hooks, L: Thread, bytes: Uint8Array, length = bytes.length): true {
  hooks.pushBytes(L, bytes, 0, length);
  return true;
}

function readLine(hooks: Hooks, L: Thread, stream: Stream, keepsEnd: boolean): boolean {
  const line = stream.read(Infinity, true);
  const dropped = !keepsEnd && line[line.length - 1] === NEWLINE ? 1 : 0;
  return line.length > 0 && push(hooks, L, line, line.length - dropped);
}

/** It takes as much as could start a numeral, and then asks whether that is one. */
function readNumber({ lua, meter }: Hooks, L: Thread, stream: Stream): boolean {
  let numeral = '';
  let isTooLong = false;
  const accept = (characters: string): boolean => {
    meter.spend(1);
    const character = String.fromCharCode(stream.peek());
    if (!characters.includes(character)) return false;
    isTooLong = numeral.length === MAX_NUMERAL_BYTES;
    if (isTooLong) return false;
    numeral += character;
    stream.skip();
    return true;
  };
  const acceptAll = (characters: string): number => {
    let count = 0;
    while (accept(characters)) count++;
    return count;
  };

  for (; isSpace(stream.peek()); stream.skip()) meter.spend(1);
  accept('+-');
  const hasZero = accept('0');
  const isHexadecimal = hasZero && accept('xX');
  const digits = isHexadecimal ? HEXADECIMAL_DIGITS : DIGITS;
  const count = Number(hasZero && !isHexadecimal) + acceptAll(digits) + (accept('.') ? acceptAll(digits) : 0);
  if (count > 0 && accept(isHexadecimal ? 'pP' : 'eE')) {
    accept('+-');
    acceptAll(DIGITS);
  }
  return !isTooLong && lua.lua_stringtonumber(L, Buffer.from(numeral)) !== 0;
}

function readFormat(hooks: Hooks, L: Thread, stream: Stream, index: number): boolean {
  const { lua, meter } = hooks;
  meter.spend(1);
  if (lua.lua_type(L, index) === TYPE.number) {
    const count = lua.luaL_checkinteger(L, index) >>> 0;
    return stream.peek() >= 0 && push(hooks, L, stream.read(count));
  }
  const format = lua.luaL_checkstring(L, index);
  const letter = String.fromCharCode(format[format[0] === 0x2a ? 1 : 0] ?? 0);
  if (letter === 'l' || letter === 'L') return readLine(hooks, L, stream, letter === 'L');
  if (letter === 'a') return push(hooks, L, stream.read(Infinity));
  return letter === 'n' ? readNumber(hooks, L, stream) : lua.luaL_argerror(L, index, 'invalid format');
}

/** Pushes a value for each format from `first` to the top, up to the first nil, or a failure. Answers how many. */
export function readFormats(hooks: Hooks, L: Thread, stream: Stream, first: number): number {
  const { lua } = hooks;
  const top = lua.lua_gettop(L);
  lua.luaL_checkstack(L, top + 20, 'too many arguments');
  let found = top >= first || readLine(hooks, L, stream, false);
  for (let index = first; index <= top && found; index++) found = readFormat(hooks, L, stream, index);
  const { error } = stream;
  stream.error = null;
  if (error !== null) return pushFailure(new FengariStack(hooks, L), error);
  if (!found) lua.lua_pushnil(L);
  return lua.lua_gettop(L) - top;
}
