// How either Lua is built, with LPeg.
import { assetsOf, type LuaBuild, type LuaPart } from '../../sandboxes/lua-wasm/assets.ts';
import type { Edit } from '../toolchain/edits.ts';
import type { Pin, Recipe } from '../toolchain/recipe.ts';
import type { Contents } from './units.ts';

export interface LuaPlan extends Contents {
  build: LuaBuild;
  source: Pin;
  edits: readonly Edit[];
  /** Those of Lua's own that the module exports. */
  functions: readonly string[];
}

const LPEG_SOURCE: Pin = {
  title: 'LPeg 1.1.0',
  variable: 'GUARDZONE_LPEG_SOURCE',
  upstream: {
    url: 'https://www.inf.puc-rio.br/~roberto/lpeg/lpeg-1.1.0.tar.gz',
    sha256: '4b155d67d2246c1ffa7ad7bc466c1ea899bbc40fef0257cc9c03cecbaed4352a',
  },
  debian: { sourcePackage: 'lua-lpeg', suite: 'trixie' },
};

const SHARED_INPUTS = [
  ...['scripts/lua-wasm', 'sandboxes/lua/kinds.ts', 'sandboxes/lua/search-path.ts', 'sandboxes/files/errno.ts'],
  ...['glue', 'assets.ts', 'prelude.lua'].map((name) => `sandboxes/lua-wasm/${name}`),
];

export function luaRecipe(plan: LuaPlan): Recipe<LuaPart> {
  const { id, title } = plan.build;
  return {
    id,
    title,
    pins: [plan.source, LPEG_SOURCE],
    assets: assetsOf(plan.build),
    inputs: [...SHARED_INPUTS, `scripts/${id}`, `sandboxes/${id}/glue`, `sandboxes/${id}/assets.ts`],
    // Binaryen takes seconds to load, so a build that is fresh does without it.
    assemble: async ([lua, lpeg], tools) =>
      (await import('./assemble.ts')).assemble(plan, lua as Buffer, lpeg as Buffer, tools),
  };
}
