// Finds the package's own files, from the sources and from `dist` alike, whatever the working directory.
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const above = fileURLToPath(new URL('..', import.meta.url));
const compiled = import.meta.url.endsWith('.js') && basename(above) === 'dist';
const root = compiled ? join(above, '..') : above;

/** A path from the folder that holds `package.json`. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

/** A path among the outputs of the build steps. */
export function assetPath(...parts: string[]): string {
  return join(root, 'dist', 'assets', ...parts);
}
