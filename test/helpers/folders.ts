import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { folderForTest } from './service.ts';

export type Files = Record<string, string | Buffer>;

/** A folder that holds the files, by their paths, until the running test ends. */
export function folderWith(files: Files): string {
  const folder = folderForTest();
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}
