/** What the build step leaves in `dist/assets`. */
export const TCL_ASSETS = {
  module: 'tcl86.wasm',
  library: 'tcl86.library',
  licence: 'tcl86.LICENSE.txt',
  /** Instead of the others: why there are none, and what to do. */
  unavailable: 'tcl86.unavailable.txt',
} as const;
