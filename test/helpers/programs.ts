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
 * The path of the first of `names` that is on the PATH. If none is, this says so and gives null, for
 * `describe.skipIf`. With `CI=true` it throws instead, so that the gate never passes by leaving tests out.
 */
export function findProgram(...names: [string, ...string[]]): string | null {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  if (found !== undefined) return found;
  const missing = `${names.join(' or ')} is not on the PATH`;
  if (process.env.CI === 'true') throw new Error(`${missing}, and with CI=true no test may be skipped for that.`);
  process.stderr.write(`${missing}, so the tests that need it are skipped.\n`);
  return null;
}
