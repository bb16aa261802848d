// The string functions that fengari builds in an array of its own. Ours pay for the result first, and build it once.
import { copyBytes, inSlices } from '../../lua/slices.ts';
import type { LibraryFunction } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';

const MAX_STRING_BYTES = 2 ** 31 - 1;
const CASE_BIT = 0x20;

export function stringFunctions(hooks: Hooks): Record<string, LibraryFunction> {
  const { lua, strings, meter } = hooks;

  function mapping(byteAt: (source: Uint8Array, at: number) => number): LibraryFunction {
    return (L) => {
      const source = lua.luaL_checkstring(L, 1);
      const fill = (target: Uint8Array): void =>
        inSlices(0, source.length, (start, end) => {
          meter.spend((end - start) >>> 3);
          for (let at = start; at < end; at++) target[at] = byteAt(source, at);
        });
      hooks.push(L, strings.make(source.length, fill));
      return 1;
    };
  }

  const changingCase = (first: number): LibraryFunction =>
    mapping((source, at) => {
      const byte = source[at] as number;
      return byte >= first && byte < first + 26 ? byte ^ CASE_BIT : byte;
    });

  return {
    lower: changingCase(0x41),
    upper: changingCase(0x61),
    reverse: mapping((source, at) => source[source.length - 1 - at] as number),

    rep(L) {
      const unit = lua.luaL_checkstring(L, 1);
      const count = lua.luaL_checkinteger(L, 2);
      const separator = lua.luaL_optstring(L, 3, '');
      const period = unit.length + separator.length;
      if (period * count > MAX_STRING_BYTES) lua.luaL_error(L, 'resulting string too large');
      const fill = (target: Uint8Array): void => {
        if (count > 0) copyBytes(meter, unit, 0, unit.length, target, 0);
        if (count > 1) copyBytes(meter, separator, 0, separator.length, target, unit.length);
        for (let filled = period; filled < target.length; filled *= 2) {
          copyBytes(meter, target, 0, Math.min(filled, target.length - filled), target, filled);
        }
      };
      hooks.push(L, strings.make(count > 0 ? period * count - separator.length : 0, fill));
      return 1;
    },
  };
}
