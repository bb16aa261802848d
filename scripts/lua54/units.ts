// What is compiled, and how.
import { ERRNO } from '../../sandboxes/files/errno.ts';
import { KIND } from '../../sandboxes/lua/kinds.ts';
import type { Unit } from '../toolchain/compile.ts';

/** Lua includes it, and the glue uses nothing from it. */
export const EMPTY_HEADERS = ['setjmp.h'];

/** The two programs, and the loader of bytecode. */
const LEFT_OUT = ['lua.c', 'luac.c', 'lundump.c'];
const LPEG_MACHINE = 'lpeg/lpvm.c';
/** The glue's files in an order in which each may use the static names of Lua and of those before it. */
const GLUE = ['unwinding', 'memory', 'streams', 'system', 'numbers', 'debug', 'host', 'loading', 'job', 'offsets'];

const FLAGS = [
  ...(['stack', 'buffer', 'stringtable', 'file'] as const).map(
    (kind) => `-DGZ_KIND_${kind.toUpperCase()}=${KIND[kind]}`,
  ),
  ...(['EBADF', 'EISDIR', 'ENOENT'] as const).map((name) => `-DGZ_${name}=${ERRNO[name].number}`),
  ...['-O2', '-DNDEBUG', '-I.', '-Iempty', '-include', 'glue/prefix.h', '-Wall', '-Wno-unused', '-Werror'],
  // Strength reduction trades arithmetic for variables, and V8 has few registers to keep them in.
  ...['-mllvm', '-disable-lsr'],
];

export function listUnits(paths: readonly string[]): Unit[] {
  const lua = paths.filter((path) => /^\w+\.c$/.test(path) && !LEFT_OUT.includes(path));
  const lpeg = paths.filter((path) => /^lpeg\/\w+\.c$/.test(path));
  return [
    // As one, so that the compiler inlines the core's small functions into the main loop and the libraries.
    { sources: [...lua, ...GLUE.map((name) => `glue/${name}.c`)], flags: FLAGS },
    // Two of LPeg's files have a static function of the same name.
    { sources: lpeg.filter((path) => path !== LPEG_MACHINE), flags: FLAGS },
    { sources: [LPEG_MACHINE, 'glue/bits.c'], flags: FLAGS },
  ];
}
