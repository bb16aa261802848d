import { readdir, readFile } from 'node:fs/promises';
import { packagePath } from '../../sandboxes/paths.ts';

/** Adds our own C, from a folder of the package, to a program's files as `glue/…`. */
export async function addGlue(files: Map<string, Buffer>, folder: string): Promise<void> {
  for (const name of (await readdir(packagePath(folder))).sort()) {
    files.set(`glue/${name}`, await readFile(packagePath(folder, name)));
  }
}
