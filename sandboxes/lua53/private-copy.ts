// Evaluates the private copy of fengari that `scripts/lua53` makes. It sees none of Node: only its own files, our
// stand-ins, `host` and `meter`.
import { readFile } from 'node:fs/promises';
import { compileFunction } from 'node:vm';
import { assetPath } from '../paths.ts';
import type { Fengari } from './fengari.ts';

/** Each file's name and text. What is not here, such as `io`, `os` and the bytecode loader, cannot be required. */
export type FengariSource = [file: string, text: string][];

export const COPY_PATH = assetPath('lua53.json');

/** Undefined in the copy. Without `process`, fengari takes itself to be in a browser, and these are what it uses there. */
const HIDDEN = 'process global globalThis window console Buffer Function TextDecoder XMLHttpRequest'.split(' ');
const EXPORTING = ['lua', 'lauxlib', 'lbaselib', 'lcorolib', 'ldblib', 'lmathlib', 'lstrlib', 'ltablib', 'lutf8lib'];

export async function readFengari(): Promise<FengariSource> {
  try {
    return JSON.parse(await readFile(COPY_PATH, 'utf8'));
  } catch (cause) {
    throw new Error(`${COPY_PATH} is missing or damaged. Run "npm run build", or install Guardzone again.`, { cause });
  }
}

/** `hooks` is the copy's `host`. */
export function linkFengari(
  source: FengariSource,
  hooks: { standIns: Record<string, object>; meter: object },
): Fengari {
  const texts = new Map(source);
  const modules = new Map<string, object>(Object.entries(hooks.standIns));

  function require(path: string): object {
    const file = path.replace(/^\.\/|\.js$/g, '');
    const known = modules.get(file);
    if (known !== undefined) return known;
    const text = texts.get(file);
    if (text === undefined) throw new Error(`fengari may not require ${path}`);
    const exports = {};
    // The files require each other in cycles.
    modules.set(file, exports);
    const parameters = ['module', 'require', 'host', 'meter', ...HIDDEN];
    compileFunction(text, parameters, { filename: `fengari/${file}.js` })({ exports }, require, hooks, hooks.meter);
    return exports;
  }

  // In the order that fengari's own entry point gives, which its cycles depend on.
  const files = ['fengaricore', ...EXPORTING, 'lobject', 'lstate', 'ldebug'];
  return Object.assign({}, ...files.map(require));
}
