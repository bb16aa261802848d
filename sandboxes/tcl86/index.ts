import { join } from 'node:path';
import { assetPath } from '../paths.ts';
import { createSandbox } from '../runtime/sandbox.ts';
import type { Language } from '../types.ts';
import { readAsset } from '../wasm/assets.ts';
import { compileOptimized } from '../wasm/compile.ts';
import { TCL_ASSETS, TCL_BUILD } from './assets.ts';
import { type TclAssets, TclInterpreter } from './interpreter.ts';

export async function loadAssets(folder: string): Promise<TclAssets> {
  const packed = await readAsset(folder, TCL_ASSETS.library, TCL_BUILD);
  const library = new Uint8Array(new SharedArrayBuffer(packed.length));
  library.set(packed);
  return { module: await compileOptimized(join(folder, TCL_ASSETS.module)), library };
}

export const tcl86: Language<TclAssets> = {
  id: 'tcl8.6',
  aliases: ['tcl'],
  version: '8.6.13',
  defaultName: 'main.tcl',
  notes: [
    "Files live in memory and end with the job: /job and /tmp are writable, and /tcl has Tcl's script library.",
    'exec, socket, load and chan pipe fail with an error.',
    "The environment has only the request's env, and local time is UTC unless that has TZ.",
  ],
  canKeep: true,
  load: () => loadAssets(assetPath()),
  boot: (assets) => createSandbox(new TclInterpreter(assets), tcl86),
};
