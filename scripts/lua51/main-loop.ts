// The changes to Lua 5.1's main loop. sandboxes/lua51/glue/dispatch-hooked.h and dispatch-plain.h say why.
import type { Edit } from '../toolchain/edits.ts';

const inLoop = (name: string, find: string | RegExp, replace: string, count = 1): Edit => ({
  name,
  file: 'lvm.c',
  find,
  replace,
  count,
});

const inline = (file: string, find: string): Edit => ({
  name: 'inline what most instructions need',
  file,
  find,
  replace: '__attribute__((always_inline)) $&',
});

export const MAIN_LOOP: readonly Edit[] = [
  inLoop("keep the line of the script's tail call", 'case OP_TAILCALL: {', '$& GzNoteTailCall();'),
  inLoop('keep the line of a return in its frame', 'b = luaD_poscall(L, ra);', 'L->ci->savedpc = pc; $&'),
  inLoop(
    'save the program counter before an object is made',
    /case OP_(NEWTABLE|CLOSURE): \{/g,
    '$& L->savedpc = pc;',
    2,
  ),
  inLoop('meter calls', ' reentry:', '$& GzSpendOnCall(); returned: GzLookForHook();'),
  inLoop('meter no return', /(?<=== OP_CALL\);\s+)goto reentry;/g, 'goto returned;'),

  inLoop('index in place', /Protect\(luaV_gettable\(L, (.*), ra\)\);/g, 'GzGet($1);', 3),
  inLoop('assign in place', /Protect\(luaV_settable\(L, (.*)\)\);/g, 'GzSet($1);', 2),
  inLoop('compare in place', /Protect\(\s+if \(equalobj[^;]*;\s+\)/g, 'GzCompareEqual();'),
  inLoop('compare in place', /Protect\(\s+if \((luaV_lessthan)[^;]*;\s+\)/g, 'GzCompare(<, $1);'),
  inLoop('compare in place', /Protect\(\s+if \((lessequal)[^;]*;\s+\)/g, 'GzCompare(<=, $1);'),
  inline('ldo.c', 'int luaD_precall ('),
  inline('ldo.c', 'int luaD_poscall ('),
  inline('ltable.c', 'const TValue *luaH_getstr ('),

  inLoop(
    'test for hooks in one copy only',
    'if ((L->hookmask & (',
    'int trap = 0; if (GZ_IS_HOOKED && (L->hookmask & (',
  ),
  inLoop('look for a hook after a C function', /base = L->base;(?=\s+continue;)/g, '$& trap = 1;', 2),
  inLoop('look for a hook after other code has run', 'continue;', 'GzNextInstruction();', 37),
  inLoop(
    'compile the main loop with hooks and without',
    /^void luaV_execute \([\s\S]*?^\}/gm,
    '#include "glue/dispatch-hooked.h"\n$&\n#include "glue/dispatch-plain.h"\n$&',
  ),
];
