// Evaluates a private copy of fengari. It sees none of Node: only its own files, our stand-ins, `host` and `meter`.
import { compileFunction } from 'node:vm';
import type { Fengari } from '../fengari.ts';
import type { FengariSource } from './source.ts';

/** Undefined in the copy. Without `process`, fengari takes itself to be in a browser, and these are what it uses there. */
const HIDDEN = 'process global globalThis window console Buffer Function TextDecoder XMLHttpRequest'.split(' ');
const EXPORTING = ['lua', 'lauxlib', 'lbaselib', 'lcorolib', 'ldblib', 'lmathlib', 'lstrlib', 'ltablib', 'lutf8lib'];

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
