import { USUAL_NAME_WIDTHS } from '../lua/chunk-names.ts';
import { OS_LIBRARY } from '../lua/os-library.ts';
import type { LuaVersion } from '../lua-wasm/version.ts';
import { LUA_BUILD } from './assets.ts';
import { Lua54Structures } from './structures.ts';

export const LUA_54: LuaVersion = {
  build: LUA_BUILD,
  variableSuffix: '5_4',
  hasOnlyFloats: false,
  nameWidths: USUAL_NAME_WIDTHS,
  osLibrary: OS_LIBRARY,
  structures: (layout) => new Lua54Structures(layout),
};
