// Reads all of a folder, less `.git`, for a request.
import { isUtf8 } from 'node:buffer';
import { readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { MAX_BODY_BYTES } from '../../http/body.ts';
import { MAX_FILES } from '../../model/files.ts';
import { formatSize } from '../../model/size.ts';
import { CommandError, EXIT_USAGE } from '../errors.ts';
import { cannotRead, readBytes } from './read.ts';
import { warn } from './report.ts';

export const GIT_FOLDER = '.git';
/** Links can make a small folder hold any number of paths. */
const MAX_NAMES = 10 * MAX_FILES;

/** The way from a folder to a path, with `/` between its names; null if the path is outside the folder or in `.git`. */
export function pathWithin(folder: string, path: string): string | null {
  const way = relative(folder, path);
  const names = way.split(sep);
  return isAbsolute(way) || names[0] === '..' || names.includes(GIT_FOLDER) ? null : names.join('/');
}

const orRefuse = <Result>(path: string, call: Promise<Result>): Promise<Result> =>
  call.catch((error) => Promise.reject(cannotRead(path, error)));

/**
 * The files by their paths in the folder, in the order of their names. A link stands for a copy of what it leads to. With
 * `only`, files whose paths do not match are passed over.
 */
export async function readFolder(folder: string, only?: RegExp): Promise<Map<string, Buffer>> {
  const refusal = (reason: string): CommandError => new CommandError(`Cannot send ${folder}: ${reason}.`, EXIT_USAGE);
  const root = await orRefuse(folder, realpath(folder));
  const files = new Map<string, Buffer>();
  let [totalBytes, totalNames] = [0, 0];

  /** `above` has the real paths of the folders that lead here. */
  const visit = async (path: string, above: readonly string[]): Promise<void> => {
    const shown = join(folder, path);
    if (++totalNames > MAX_NAMES) throw refusal(`it holds more than ${MAX_NAMES} files and folders`);
    const real = await orRefuse(shown, realpath(shown));
    const status = await orRefuse(shown, stat(real));
    const isWanted = status.isDirectory() || (only?.test(path) ?? true);
    if (!isWanted) return;
    if (pathWithin(root, real) === null) throw refusal(`the link ${shown} leads outside it, or into ${GIT_FOLDER}`);
    if (above.includes(real)) throw refusal(`the link ${shown} leads back to a folder that holds it`);
    if (status.isDirectory()) return visitFolder(path, real, above);
    if (path === '') throw refusal('it is not a folder');
    if (!status.isFile()) return warn(`${shown} was left out, since it is not a regular file`);
    if (files.size === MAX_FILES) throw refusal(`it holds more than ${MAX_FILES} files`);
    totalBytes += status.size;
    if (totalBytes > MAX_BODY_BYTES) throw refusal(`with ${shown} it is larger than ${formatSize(MAX_BODY_BYTES)}`);
    files.set(path, await readBytes(real));
  };

  const visitFolder = async (path: string, real: string, above: readonly string[]): Promise<void> => {
    const shown = join(folder, path);
    const names = await orRefuse(shown, readdir(real, 'buffer'));
    if (names.length === 0 && path !== '' && only === undefined) warn(`${shown} was left out, since it is empty`);
    for (const name of names.sort(Buffer.compare)) {
      if (!isUtf8(name)) throw refusal(`the name of ${join(shown, name.toString())} is not UTF-8`);
      if (name.toString() !== GIT_FOLDER) await visit(path === '' ? `${name}` : `${path}/${name}`, [...above, real]);
    }
  };

  await visit('', []);
  return files;
}
