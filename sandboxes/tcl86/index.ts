import { readFile } from 'node:fs/promises';
import { assetPath } from '../paths.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { compileOptimized } from '../wasm/compile.ts';
import { TCL_ASSETS } from './assets.ts';
import { type TclAssets, TclInterpreter } from './interpreter.ts';

async function whyUnavailable(): Promise<never> {
  const reason = await readFile(assetPath(TCL_ASSETS.unavailable), 'utf8').catch(() => null);
  throw new Error(reason ?? 'Tcl has not been built. Run "npm run build", and restart the service.');
}

export const tcl86: Language<TclAssets> = {
  id: 'tcl8.6',
  aliases: ['tcl'],
  version: '8.6.13',
  defaultName: 'main.tcl',
  notes: [
    'Files are read-only, and are only the script, its modules and the script library of Tcl.',
    'exec, socket, load and chan pipe fail with an error.',
    'The environment is empty and local time is UTC.',
  ],
  async load(): Promise<TclAssets> {
    const packed = await readFile(assetPath(TCL_ASSETS.library)).catch(whyUnavailable);
    const library = new Uint8Array(new SharedArrayBuffer(packed.length));
    library.set(packed);
    return { module: await compileOptimized(assetPath(TCL_ASSETS.module)), library };
  },
  boot: (assets) => createSandbox(new TclInterpreter(assets)),
};
