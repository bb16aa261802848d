// Brings an interpreter's assets up to date in a folder: from the cache if it can, or else by building them.
import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../../sandboxes/paths.ts';
import { excuseFile } from '../../sandboxes/wasm/assets.ts';
import { fingerprint } from '../fingerprint.ts';
import { type Cache, keyOf, readIfPresent, writeWhole } from './cache.ts';
import { Compiler } from './compile.ts';
import type { Progress } from './progress.ts';
import type { Pin, Recipe } from './recipe.ts';
import { NoSourceError, type Origin, obtainTarball } from './source.ts';

const TOOLCHAIN = ['scripts/toolchain', 'sandboxes/wasm/abi.ts'];

export interface Site {
  folder: string;
  cache: Cache;
  origins(pin: Pin): Origin[];
  progress: Progress;
}

/** By file name. */
type Built = Map<string, Uint8Array>;

async function versionOf(name: string): Promise<string> {
  return JSON.parse(await readFile(packagePath('node_modules', name, 'package.json'), 'utf8')).version;
}

async function fromCache(names: readonly string[], cache: Cache, key: string): Promise<Built | null> {
  const built: Built = new Map();
  for (const name of names) {
    const bytes = await cache.get(`${key}/${name}`);
    if (bytes === null) return null;
    built.set(name, bytes);
  }
  return built;
}

async function fromSource(recipe: Recipe, { cache, origins, progress }: Site, clang: string): Promise<Built> {
  const tarballs: Buffer[] = [];
  for (const pin of recipe.pins) {
    tarballs.push(await obtainTarball(pin, cache, origins(pin), (line) => progress.say(line)));
  }
  const parts = await recipe.assemble(tarballs, { compiler: new Compiler(clang, cache, progress), progress });
  return new Map(Object.entries(recipe.assets).map(([part, name]) => [name, parts[part] as Uint8Array]));
}

/** With a source that cannot be had, this leaves the reason in place of the assets, and the service runs without them. */
export async function install(recipe: Recipe, site: Site): Promise<void> {
  const { folder, cache, progress } = site;
  const clang = await versionOf('@yowasp/clang');
  const key = keyOf([await fingerprint([...TOOLCHAIN, ...recipe.inputs]), clang, await versionOf('binaryen')]);
  const names = Object.values(recipe.assets);
  const stamp = `${recipe.id}.key`;
  const isPresent = names.every((name) => existsSync(join(folder, name)));
  if (isPresent && (await readIfPresent(join(folder, stamp)))?.toString() === key) return;

  for (const name of [stamp, excuseFile(recipe.id), ...names]) await rm(join(folder, name), { force: true });
  let built = await fromCache(names, cache, key);
  if (built === null) {
    try {
      built = await fromSource(recipe, site, clang);
    } catch (error) {
      if (!(error instanceof NoSourceError)) throw error;
      const excuse = `${recipe.title} was not built, because ${error.message}`;
      progress.say(excuse);
      return writeWhole(join(folder, excuseFile(recipe.id)), excuse);
    }
    for (const [name, bytes] of built) await cache.put(`${key}/${name}`, bytes);
  }
  for (const [name, bytes] of built) await writeWhole(join(folder, name), bytes);
  await writeWhole(join(folder, stamp), key);
}
