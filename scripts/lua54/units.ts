// What is compiled, and how.
import { ERRNO } from '../../sandboxes/files/errno.ts';
import { KIND } from '../../sandboxes/lua/kinds.ts';
import { USUAL_PATH } from '../../sandboxes/lua/search-path.ts';
import type { Unit } from '../toolchain/compile.ts';

/** Lua includes it, and the glue uses nothing from it. */
export const EMPTY_HEADERS = ['setjmp.h'];

/** The two programs, and the loader of bytecode. */
const LEFT_OUT = ['lua.c', 'luac.c', 'lundump.c'];
const LPEG_MACHINE = 'lpeg/lpvm.c';
/** Where a script spends little time. Small code builds faster here, and in V8 at every start. */
const COLD = /^(lcode|ldblib|ldump|linit|liolib|llex|loadlib|loslib|lparser|lutf8lib)\.c$/;
/** In an order in which each may use the static names of Lua's files in its unit, and of those before it. */
const HOT_GLUE = ['unwinding', 'memory', 'numbers', 'host', 'offsets'];
const COLD_GLUE = ['streams', 'system', 'debug', 'loading', 'job'];

const FLAGS = [
  `-DLUA_PATH_DEFAULT="${USUAL_PATH}"`,
  ...(['stack', 'buffer', 'stringtable', 'file'] as const).map(
    (kind) => `-DGZ_KIND_${kind.toUpperCase()}=${KIND[kind]}`,
  ),
  ...(['EBADF', 'EISDIR', 'ENOENT'] as const).map((name) => `-DGZ_${name}=${ERRNO[name].number}`),
  ...['-DNDEBUG', '-I.', '-Iempty', '-include', 'glue/prefix.h', '-Wall', '-Wno-unused', '-Werror'],
  // Strength reduction trades arithmetic for variables, and V8 has few registers to keep them in.
  ...['-mllvm', '-disable-lsr'],
];

export function listUnits(paths: readonly string[]): Unit[] {
  const lua = paths.filter((path) => /^\w+\.c$/.test(path) && !LEFT_OUT.includes(path));
  const lpeg = paths.filter((path) => /^lpeg\/\w+\.c$/.test(path));
  const unit = (optimization: string, sources: string[], glue: string[] = []): Unit => ({
    sources: [...sources, ...glue.map((name) => `glue/${name}.c`)],
    flags: [...FLAGS, optimization],
  });
  return [
    // As one, so that the compiler inlines the core's small functions into the main loop and the libraries.
    unit(
      '-O2',
      lua.filter((path) => !COLD.test(path)),
      HOT_GLUE,
    ),
    unit(
      '-Os',
      lua.filter((path) => COLD.test(path)),
      COLD_GLUE,
    ),
    // Two of LPeg's files have a static function of the same name.
    unit(
      '-Os',
      lpeg.filter((path) => path !== LPEG_MACHINE),
    ),
    unit('-O2', [LPEG_MACHINE], ['bits']),
  ];
}
