import { LUA_ASSETS, LUA_BUILD, LUA_VERSION } from '../../sandboxes/lua54/assets.ts';
import type { Pin, Recipe } from '../toolchain/recipe.ts';

const LUA_SOURCE: Pin = {
  title: `Lua ${LUA_VERSION}`,
  variable: 'GUARDZONE_LUA54_SOURCE',
  upstream: {
    url: `https://www.lua.org/ftp/lua-${LUA_VERSION}.tar.gz`,
    sha256: '2335b6c582a52654f94612bf10d2f4672805d05329aa6568b1d8cd9e5c6fb8e6',
  },
  debian: { sourcePackage: 'lua5.4', suite: 'forky' },
};

const LPEG_SOURCE: Pin = {
  title: 'LPeg 1.1.0',
  variable: 'GUARDZONE_LPEG_SOURCE',
  upstream: {
    url: 'https://www.inf.puc-rio.br/~roberto/lpeg/lpeg-1.1.0.tar.gz',
    sha256: '4b155d67d2246c1ffa7ad7bc466c1ea899bbc40fef0257cc9c03cecbaed4352a',
  },
  debian: { sourcePackage: 'lua-lpeg', suite: 'trixie' },
};

export const LUA_RECIPE: Recipe<keyof typeof LUA_ASSETS> = {
  ...LUA_BUILD,
  pins: [LUA_SOURCE, LPEG_SOURCE],
  assets: LUA_ASSETS,
  inputs: [
    ...['scripts/lua54', 'sandboxes/lua/kinds.ts', 'sandboxes/lua/search-path.ts', 'sandboxes/files/errno.ts'],
    ...['glue', 'assets.ts', 'prelude.lua'].map((name) => `sandboxes/lua54/${name}`),
  ],
  // Binaryen takes seconds to load, so a build that is fresh does without it.
  assemble: async ([lua, lpeg], tools) =>
    (await import('./assemble.ts')).assemble(lua as Buffer, lpeg as Buffer, tools),
};
