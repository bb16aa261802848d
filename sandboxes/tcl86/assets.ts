export const TCL_BUILD = { id: 'tcl86', title: 'Tcl' } as const;

/** What the build step leaves in `dist/assets`. */
export const TCL_ASSETS = {
  module: 'tcl86.wasm',
  library: 'tcl86.library',
  licence: 'tcl86.LICENSE.txt',
} as const;
