// Finds the programs beyond Node that some tests need, such as a browser, Redis or Prometheus.
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Says why some tests are skipped, and gives null for `describe.skipIf`. With `CI=true` it throws instead, so that the
 * gate never passes by leaving tests out.
 */
export function skipBecause(reason: string): null {
  if (process.env.CI === 'true') throw new Error(`${reason}, and with CI=true no test may be skipped for that.`);
  process.stderr.write(`${reason}, so the tests that need it are skipped.\n`);
  return null;
}

/** The path of the first of `names` that is on the PATH. If none is, it goes on as `skipBecause`. */
export function findProgram(...names: [string, ...string[]]): string | null {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  return found ?? skipBecause(`${names.join(' or ')} is not on the PATH`);
}

export function isLinux(): boolean {
  return process.platform === 'linux' || skipBecause('This is not Linux') !== null;
}

/** A gate that is not root's runs these tests once more with sudo: name their file in `.ci/run`. */
export function isRoot(): boolean {
  if (!isLinux()) return false;
  if (process.getuid?.() === 0) return true;
  process.stderr.write('This is not root, so the tests that need it are skipped.\n');
  return false;
}
