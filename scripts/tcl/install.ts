// Brings Tcl's assets up to date in a folder: from the cache if it can, or else by building them.
import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../../sandboxes/paths.ts';
import { TCL_ASSETS } from '../../sandboxes/tcl86/assets.ts';
import { fingerprint } from '../fingerprint.ts';
import type { Built } from './assemble.ts';
import { type Cache, keyOf, readIfPresent, writeWhole } from './cache.ts';
import type { Progress } from './progress.ts';
import { NoSourceError, type Origin, obtainTarball } from './source.ts';

/** With the two tools, all that the assets are made from. Tcl's source is pinned by its hashes in `scripts/tcl`. */
const INPUTS = [
  ...['scripts/tcl', 'scripts/wasm', 'sandboxes/wasm/abi.ts'],
  ...['glue', 'prelude.tcl', 'kinds.ts', 'library.ts'].map((name) => `sandboxes/tcl86/${name}`),
];
const PARTS = ['module', 'library', 'licence'] as const;
const STAMP = 'tcl86.key';

async function versionOf(name: string): Promise<string> {
  return JSON.parse(await readFile(packagePath('node_modules', name, 'package.json'), 'utf8')).version;
}

async function fromCache(cache: Cache, key: string): Promise<Built | null> {
  const [module, library, licence] = await Promise.all(PARTS.map((part) => cache.get(`${key}/${TCL_ASSETS[part]}`)));
  return module && library && licence ? { module, library, licence } : null;
}

/** With no source to be had, this leaves the reason in place of the assets, and the service runs without Tcl. */
export async function install(folder: string, cache: Cache, origins: Origin[], progress: Progress): Promise<void> {
  const compilerVersion = await versionOf('@yowasp/clang');
  const key = keyOf([await fingerprint(INPUTS), compilerVersion, await versionOf('binaryen')]);
  const isPresent = PARTS.every((part) => existsSync(join(folder, TCL_ASSETS[part])));
  if (isPresent && (await readIfPresent(join(folder, STAMP)))?.toString() === key) return;

  for (const name of [STAMP, ...Object.values(TCL_ASSETS)]) await rm(join(folder, name), { force: true });
  let built = await fromCache(cache, key);
  if (built === null) {
    try {
      const tarball = await obtainTarball(cache, origins, (line) => progress.say(line));
      // Binaryen takes seconds to load.
      const { assemble } = await import('./assemble.ts');
      built = await assemble(tarball, compilerVersion, cache, progress);
    } catch (error) {
      if (!(error instanceof NoSourceError)) throw error;
      progress.say(error.message);
      return writeWhole(join(folder, TCL_ASSETS.unavailable), error.message);
    }
    for (const part of PARTS) await cache.put(`${key}/${TCL_ASSETS[part]}`, built[part]);
  }
  for (const part of PARTS) await writeWhole(join(folder, TCL_ASSETS[part]), built[part]);
  await writeWhole(join(folder, STAMP), key);
}
