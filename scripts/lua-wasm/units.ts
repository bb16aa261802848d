// What is compiled, and how.
import { ERRNO } from '../../sandboxes/files/errno.ts';
import { KIND } from '../../sandboxes/lua/kinds.ts';
import { USUAL_PATH } from '../../sandboxes/lua/search-path.ts';
import type { Unit } from '../toolchain/compile.ts';

/** What differs between the Luas. */
export interface Contents {
  leftOut: readonly string[];
  /** Its own glue, which follows the shared. Each may use the static names of what stands before it in its unit. */
  hotGlue: readonly string[];
  coldGlue: readonly string[];
  flags: readonly string[];
}

const LPEG_MACHINE = 'lpeg/lpvm.c';
/** Where a script spends little time. Small code builds faster here, and in V8 at every start. */
const COLD = /^(lcode|ldblib|ldump|linit|liolib|llex|loadlib|loslib|lparser|lundump|lutf8lib)\.c$/;
const HOT_GLUE = ['unwinding', 'memory', 'numbers', 'host', 'bits'];
const COLD_GLUE = ['streams', 'system', 'loading', 'job'];

const FLAGS = [
  `-DGZ_USUAL_PATH="${USUAL_PATH}"`,
  ...Object.entries(KIND).map(([kind, index]) => `-DGZ_KIND_${kind.toUpperCase()}=${index}`),
  ...(['EBADF', 'EINVAL', 'EISDIR', 'ENOENT'] as const).map((name) => `-DGZ_${name}=${ERRNO[name].number}`),
  ...['-DNDEBUG', '-I.', '-Iempty', '-include', 'glue/prefix.h', '-Wall', '-Wno-unused', '-Werror'],
  // Strength reduction trades arithmetic for variables, and V8 has few registers to keep them in.
  ...['-mllvm', '-disable-lsr'],
];

export function unitsOf({ leftOut, hotGlue, coldGlue, flags }: Contents, paths: readonly string[]): Unit[] {
  const lua = paths.filter((path) => /^\w+\.c$/.test(path) && !leftOut.includes(path));
  const lpeg = paths.filter((path) => /^lpeg\/\w+\.c$/.test(path));
  const unit = (optimization: string, sources: string[], glue: string[] = []): Unit => ({
    sources: [...sources, ...glue.map((name) => `glue/${name}.c`)],
    flags: [...FLAGS, ...flags, optimization],
  });
  return [
    // As one, so that the compiler inlines the core's small functions into the main loop and the libraries.
    unit(
      '-O2',
      lua.filter((path) => !COLD.test(path)),
      [...HOT_GLUE, ...hotGlue, 'offsets'],
    ),
    unit(
      '-Os',
      lua.filter((path) => COLD.test(path)),
      [...COLD_GLUE, ...coldGlue],
    ),
    // Two of LPeg's files have a static function of the same name.
    unit(
      '-Os',
      lpeg.filter((path) => path !== LPEG_MACHINE),
    ),
    unit('-O2', [LPEG_MACHINE]),
  ];
}
