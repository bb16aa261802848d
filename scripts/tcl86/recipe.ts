import { TCL_ASSETS, TCL_BUILD } from '../../sandboxes/tcl86/assets.ts';
import type { Pin, Recipe } from '../toolchain/recipe.ts';

export const TCL_SOURCE: Pin = {
  title: 'Tcl 8.6.13',
  variable: 'GUARDZONE_TCL_SOURCE',
  upstream: {
    url: 'https://downloads.sourceforge.net/project/tcl/Tcl/8.6.13/tcl8.6.13-src.tar.gz',
    sha256: '43a1fae7412f61ff11de2cfd05d28cfc3a73762f354a417c62370a54e2caf066',
  },
  debian: {
    sourcePackage: 'tcl8.6',
    suite: 'bookworm',
    sha256: '83bce7277e3825df0179567e0d8a431ebb1a126df53ea4a94af89dd4dd0f26d5',
  },
};

export const TCL_RECIPE: Recipe<keyof typeof TCL_ASSETS> = {
  ...TCL_BUILD,
  pins: [TCL_SOURCE],
  assets: TCL_ASSETS,
  inputs: [
    'scripts/tcl86',
    ...['glue', 'prelude.tcl', 'kinds.ts', 'library.ts', 'offsets.ts'].map((name) => `sandboxes/tcl86/${name}`),
  ],
  // Binaryen takes seconds to load, so a build that is fresh does without it.
  assemble: async ([tarball], tools) => (await import('./assemble.ts')).assemble(tarball as Buffer, tools),
};
