// Every change that the build makes to the source of Lua 5.4. Each is named, and must match exactly as often as it
// says. They only call out: the logic is in the glue, which also sets the options that Lua itself offers.
import { SHARED_EDITS, saturate } from '../lua-wasm/edits.ts';
import type { Edit } from '../toolchain/edits.ts';

const kindOf = (file: string, find: string, size: string, kind: string): Edit => ({
  name: "tell the host a block's kind",
  file,
  find,
  replace: `luaM_malloc_(L, ${size}, ${kind})`,
});

const MEMORY: Edit[] = [
  {
    name: 'allocate from the host, with no indirect call',
    file: 'lmem.c',
    find: '((*g->frealloc)(g->ud, block, os, ns))',
    replace: 'GzReallocate(block, os, ns)',
  },
  {
    // A Lua error could be caught.
    name: 'end the job when a collection has not made room',
    file: 'lmem.c',
    find: /return callfrealloc\(g, block, osize, nsize\);.*\s+\}\s+else return NULL;/g,
    replace: 'return callfrealloc(g, block, osize, nsize) ?: (HostOutOfMemory(), NULL); } else HostOutOfMemory();',
  },
  {
    // Lua would take it for its own failure, and call no message handler.
    name: 'let a script raise "not enough memory" like any other error',
    file: 'lapi.c',
    find: 'ttisshrstring(errobj) && eqshrstr(tsvalue(errobj), G(L)->memerrmsg)',
    replace: '0',
  },
  {
    name: 'collect before a buffer is refused',
    file: 'lauxlib.c',
    find: 'allocf(ud, box->box, box->bsize, newsize)',
    replace: 'GzResizeBuffer(L, box->box, newsize)',
  },
  {
    // While its pointers are offsets, Lua cannot collect and the host cannot read the line.
    name: "keep a stack's pointers whole until it has moved",
    file: 'ldo.c',
    find: /( +relstack\(L\);.*\n) +G\(L\)->gcstopem = 1;.*\n([^;]*;\n)/g,
    replace: '$2$1',
  },
  {
    name: "shorten the collector's pause near the limit",
    file: 'lstate.c',
    find: 'l_mem tb = gettotalbytes(g);',
    replace: '$& debt = HostPaceCollector(debt, g->tobefnz != NULL);',
  },
  kindOf('lstate.c', 'luaM_reallocvector(L, NULL, 0, 1, CallInfo)', 'sizeof(CallInfo)', 'GZ_KIND_STACK'),
  kindOf(
    'lstate.c',
    'luaM_newvector(L, BASIC_STACK_SIZE + EXTRA_STACK, StackValue)',
    '(BASIC_STACK_SIZE + EXTRA_STACK) * sizeof(StackValue)',
    'GZ_KIND_STACK',
  ),
  kindOf(
    'lstring.c',
    'luaM_newvector(L, MINSTRTABSIZE, TString*)',
    'MINSTRTABSIZE * sizeof(TString *)',
    'GZ_KIND_STRINGTABLE',
  ),
  kindOf('ltable.c', 'luaM_newvector(L, size, Node)', 'size * sizeof(Node)', 'LUA_TTABLE'),
  {
    name: "tell the host a block's kind",
    file: 'ltable.c',
    find: 'luaM_reallocvector(L, t->array, oldasize, newasize, TValue)',
    replace: 't->array == NULL ? luaM_malloc_(L, newasize * sizeof(TValue), LUA_TTABLE) : $&',
  },
  {
    name: 'let the host find all of a table that is being resized',
    file: 'ltable.c',
    find: 'setnodevector(L, &newt, nhsize);',
    replace: '$& gzResizing.table = t; gzResizing.other = &newt;',
  },
  {
    name: 'tell the host that the table has been resized',
    file: 'ltable.c',
    find: 'freehash(L, &newt);',
    replace: 'gzResizing.table = NULL; $&',
    count: 2,
  },
  {
    // A job whose script set no finalizer then need not close its state.
    name: 'give the list of C libraries no finalizer',
    file: 'loadlib.c',
    find: 'createclibstable(L);',
    replace: 'luaL_getsubtable(L, LUA_REGISTRYINDEX, CLIBS);',
  },
];

const LINES: Edit[] = [
  {
    name: "keep the line of the script's tail call",
    file: 'lvm.c',
    find: 'vmcase(OP_TAILCALL) {',
    replace: '$& GzNoteTailCall();',
  },
  {
    name: 'save the program counter before a table is made',
    file: 'lvm.c',
    find: 't = luaH_new(L);',
    replace: 'savepc(L); $&',
  },
  {
    name: 'save the program counter before a constructor grows its table',
    file: 'lvm.c',
    find: 'luaH_resizearray(L, h, last);',
    replace: '{ savepc(L); $& }',
  },
];

/** Scripts see what they would on a 64-bit machine. */
const WIDTH: Edit[] = [
  saturate('lstrlib.c', 'if (pos > 0)\n    return (size_t)pos;', 'pos'),
  saturate(
    'lstrlib.c',
    '(size_t)unpackint(L, data + pos, h.islittle, size, 0)',
    'unpackint(L, data + pos, h.islittle, size, 0)',
  ),
  saturate('liolib.c', '(size_t)luaL_checkinteger(L, n)', 'luaL_checkinteger(L, n)'),
  {
    name: 'keep a position from wrapping at 32 bits',
    file: 'lutf8lib.c',
    find: '0u - (size_t)pos',
    replace: '0u - (lua_Unsigned)pos',
  },
  {
    name: "give string.pack's long and size_t eight bytes",
    file: 'lstrlib.c',
    find: /(?<=case '[lLTs]': .*)sizeof\((long|size_t)\)/g,
    replace: '8',
    count: 4,
  },
];

const LIBRARIES: Edit[] = [
  {
    // Nothing verifies bytecode, and it can break the interpreter. The loader is left out of the build.
    name: 'refuse bytecode',
    file: 'ldo.c',
    find: /checkmode\(L, p->mode, "binary"\);[^;]*;/g,
    replace: 'checkmode(L, "t", "binary"); __builtin_unreachable();',
  },
  {
    name: 'seed math.randomseed() without the clock',
    file: 'lmathlib.c',
    find: '(lua_Unsigned)time(NULL)',
    replace: '0',
  },
  {
    name: 'compile files from the host, which decodes them',
    file: 'lauxlib.c',
    find: /^LUALIB_API int luaL_loadfilex \([\s\S]*?^\}/gm,
    replace: '',
  },
  {
    // musl sets no number for a write to a stream that is open for reading, or the other way round.
    name: 'say why a stream has failed, as glibc does',
    file: 'lauxlib.c',
    find: 'int en = errno;',
    replace: 'int en = errno ?: GZ_EBADF;',
  },
  {
    name: "look among the request's modules before package.path",
    file: 'loadlib.c',
    find: 'filename = findfile(L, name, "path", LUA_LSUBSEP);',
    replace: 'int found = GzFindModule(L); if (found) return found; $&',
  },
  {
    name: 'look for built-in modules after files',
    file: 'loadlib.c',
    find: 'searcher_Lua,',
    replace: '$& GzFindBuiltIn,',
  },
  {
    name: "name json.null in the interpreter's errors",
    file: 'ltm.c',
    find: 'return ttypename(ttype(o));',
    replace: 'if (ttislightuserdata(o) && pvalue(o) == NULL) return GZ_JSON_NULL; $&',
  },
  {
    name: "name json.null in the libraries' errors",
    file: 'lauxlib.c',
    find: 'typearg = "light userdata";',
    replace: 'typearg = lua_touserdata(L, arg) == NULL ? GZ_JSON_NULL : "light userdata";',
  },
];

/** The debug library stays, less every way to break the interpreter with it. glue/debug.c has the rules. */
const DEBUG: Edit[] = [
  {
    name: 'hide the locals that C trusts',
    file: 'ldebug.c',
    find: 'setobjs2s(L, L->top.p, pos);',
    replace: '$& if (GzAccessToLocal(L, ar->i_ci, n, name) == GZ_HIDDEN) setnilvalue(s2v(L->top.p));',
  },
  {
    name: 'let no such local be set',
    file: 'ldebug.c',
    find: /if \(name\) \{(?=\s+setobjs2s\(L, pos,)/g,
    replace: 'if (name && GzAccessToLocal(L, ar->i_ci, n, name) != GZ_WRITABLE) name = NULL; $&',
  },
  {
    name: 'check that a constructor still has its table',
    file: 'lvm.c',
    find: 'Table *h = hvalue(s2v(ra));',
    replace: 'if (l_unlikely(!ttistable(s2v(ra)))) halfProtect(luaG_typeerror(L, s2v(ra), "fill")); $&',
  },
  {
    name: "hide a C function's upvalues",
    file: 'ldblib.c',
    find: 'name = get ? lua_getupvalue(L, 1, n) : lua_setupvalue(L, 1, n);',
    replace: 'if (lua_iscfunction(L, 1)) name = get && lua_upvalueid(L, 1, n) ? (lua_pushnil(L), "") : NULL; else $&',
  },
  {
    name: 'hide the values that a userdata holds',
    file: 'ldblib.c',
    find: /(?<=lua_[gs]etiuservalue\(L, 1, )n/g,
    replace: 'INT_MAX',
    count: 2,
  },
  {
    name: "keep a userdata's metatable",
    file: 'ldblib.c',
    find: 'lua_setmetatable(L, 1);',
    replace: 'luaL_argcheck(L, !lua_isuserdata(L, 1), 1, "the sandbox keeps the metatable of a userdata"); $&',
  },
  {
    // A call hook is handed this function.
    name: "check the argument of a buffer's finalizer",
    file: 'lauxlib.c',
    find: 'resizebox(L, 1, 0);',
    replace: 'luaL_checkudata(L, 1, "_UBOX*"); $&',
  },
];

/** glue/dispatch-hooked.h and dispatch-plain.h say why. */
const MAIN_LOOP: Edit[] = [
  { name: 'meter calls', file: 'lvm.c', find: ' startfunc:', replace: '$& GzSpendOnCall();' },
  { name: 'meter loops', file: 'lvm.c', find: 'pc -= GETARG_Bx(i);', replace: 'GzJumpBack(GETARG_Bx(i))', count: 3 },
  {
    name: 'expect no signal in a loop',
    file: 'lvm.c',
    find: /updatetrap\(ci\);(?= +\/\* allows a signal)/g,
    replace: '',
  },
  {
    name: 'inline the call of a function',
    file: 'ldo.c',
    find: 'CallInfo *luaD_precall (',
    replace: '__attribute__((always_inline)) $&',
  },
  {
    name: 'inline the look-up of a field',
    file: 'ltable.c',
    find: 'const TValue *luaH_getshortstr (',
    replace: '__attribute__((always_inline)) $&',
  },
  {
    name: 'compile the main loop with hooks and without',
    file: 'lvm.c',
    find: /^void luaV_execute \([\s\S]*?^\}/gm,
    replace: '#include "glue/dispatch-hooked.h"\n$&\n#include "glue/dispatch-plain.h"\n$&',
  },
];

export const EDITS: readonly Edit[] = [
  ...SHARED_EDITS,
  ...MEMORY,
  ...LINES,
  ...WIDTH,
  ...LIBRARIES,
  ...DEBUG,
  ...MAIN_LOOP,
];
