import type { LuaVersion } from '../lua-wasm/version.ts';
import { LUA_BUILD } from './assets.ts';
import { OS_LIBRARY_51 } from './os-library.ts';
import { Lua51Structures } from './structures.ts';

export const LUA_51: LuaVersion = {
  build: LUA_BUILD,
  variableSuffix: '5_1',
  hasOnlyFloats: true,
  // In an error while a chunk runs, and in one while it is compiled.
  nameWidths: [52, 72].map((bytes) => ({ maxBytes: bytes, keptBytes: bytes })),
  osLibrary: OS_LIBRARY_51,
  structures: (layout) => new Lua51Structures(layout),
};
