import { assetPath } from '../../sandboxes/paths.ts';
import { LUA51_RECIPE } from '../lua51/recipe.ts';
import { LUA_RECIPE } from '../lua54/recipe.ts';
import { TCL_RECIPE } from '../tcl86/recipe.ts';
import { Cache, cacheFolder } from '../toolchain/cache.ts';
import { DebianSources } from '../toolchain/debian.ts';
import { install } from '../toolchain/install.ts';
import { Progress } from '../toolchain/progress.ts';
import type { Pin, Recipe } from '../toolchain/recipe.ts';
import { originsOf } from '../toolchain/source.ts';

const RECIPES: readonly Recipe[] = [LUA_RECIPE, TCL_RECIPE, LUA51_RECIPE];

export async function build(): Promise<void> {
  const cache = new Cache(cacheFolder());
  const debian = new DebianSources(RECIPES.flatMap(({ pins }) => pins));
  const origins = (pin: Pin) => originsOf(pin, debian);
  try {
    for (const recipe of RECIPES) {
      await install(recipe, { folder: assetPath(), cache, origins, progress: new Progress(recipe.id) });
    }
  } finally {
    await debian.close();
  }
}
