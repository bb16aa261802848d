// What the shared code must be told of a Lua.
import type { Layout } from '../allocator/layout.ts';
import type { NameWidth } from '../lua/chunk-names.ts';
import type { LuaBuild } from './assets.ts';
import type { Library } from './host-functions.ts';
import type { Structures } from './structures.ts';

export interface LuaVersion {
  build: LuaBuild;
  /** As in `LUA_PATH_5_4`. */
  variableSuffix: `5_${number}`;
  hasOnlyFloats: boolean;
  nameWidths: readonly NameWidth[];
  /** The functions of `os` that are the host's. */
  osLibrary: Library;
  structures(layout: Layout): Structures;
}
