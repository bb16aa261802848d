import { createHash } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../sandboxes/paths.ts';

/** A hash of files and whole folders, named from the package's root: the key of whatever is built from them. */
export async function fingerprint(paths: readonly string[]): Promise<string> {
  const hash = createHash('sha256');
  async function add(path: string): Promise<void> {
    if ((await stat(packagePath(path))).isDirectory()) {
      for (const name of (await readdir(packagePath(path))).sort()) await add(join(path, name));
    } else {
      const bytes = await readFile(packagePath(path));
      hash.update(`${path}\0${bytes.length}\0`).update(bytes);
    }
  }
  for (const path of paths) await add(path);
  return hash.digest('hex');
}
