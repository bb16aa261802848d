// The published faults of Lua 5.1.5, which is no longer mended upstream. docs/lua51.md says where each was published,
// and test/lua51/faults.test.ts tries each.
import type { Edit } from '../toolchain/edits.ts';

export const FAULTS: readonly Edit[] = [
  {
    name: 'CVE-2014-5461: make room for the missing arguments of a function with "..."',
    file: 'ldo.c',
    find: /luaD_checkstack\(L, p->maxstacksize\);(?=\s+func =)/g,
    replace: 'luaD_checkstack(L, p->maxstacksize + (p->is_vararg ? p->numparams : 0));',
  },
  {
    // An edit in memory.ts pops it.
    name: "CVE-2025-49844: keep the chunk's name on the stack while the reader runs",
    file: 'lparser.c',
    find: 'luaX_setinput(L, &lexstate, z, luaS_new(L, name));',
    replace: `setsvalue2s(L, L->top, luaS_new(L, name)); incr_top(L);
      luaX_setinput(L, &lexstate, z, rawtsvalue(L->top - 1));`,
  },
  {
    name: "CVE-2025-46817: count unpack's results in 64 bits",
    file: 'lbaselib.c',
    find: 'n = e - i + 1;',
    replace: 'n = (int64_t) e - i < INT_MAX ? e - i + 1 : 0;',
  },
  {
    name: 'CVE-2025-46817: find an index in the array without an overflow',
    file: 'ltable.c',
    find: 'cast(unsigned int, key-1)',
    replace: 'cast(unsigned int, key) - 1',
  },
  {
    name: "CVE-2025-46819: measure a long string's brackets without an overflow",
    file: 'llex.c',
    find: '(2 + sep)',
    replace: '(2 + (size_t) sep)',
    count: 2,
  },
  {
    // A sweep that was under way would follow a userdata into the list of those to finalize.
    name: "CVE-2024-46981: end the collector's cycle before the state is closed",
    file: 'lstate.c',
    find: 'luaC_separateudata(L, 1);',
    replace: 'GzSettleCollector(L); $&',
  },
  {
    // Nothing verifies bytecode well enough, and it can break the interpreter.
    name: 'refuse bytecode',
    file: 'ldo.c',
    find: 'tf = ((c == LUA_SIGNATURE[0]) ? luaU_undump : luaY_parser)',
    replace: `if (c == LUA_SIGNATURE[0]) {
        luaO_pushfstring(L, "attempt to load a binary chunk");
        luaD_throw(L, LUA_ERRSYNTAX);
      }
      tf = luaY_parser`,
  },
  {
    // Shorter ones keep their hashes, so that `pairs` gives its keys in the stock order.
    name: 'hash every byte of a long string, since those that differ in a few would collide',
    file: 'lstring.c',
    find: 'for (l1=l; l1>=step; l1-=step)',
    replace: 'if (l >= GZ_LONG_HASH_BYTES) h = GzHashLong(str, l); else $&',
  },
  {
    name: 'bound the depth of pattern matching',
    file: 'lstrlib.c',
    find: 'static const char *match (MatchState *ms, const char *s, const char *p) {',
    replace: `static const char *MatchAtDepth(MatchState *ms, const char *s, const char *p);
      $&
        if (ms->depth++ == GZ_MAX_MATCH_DEPTH) luaL_error(ms->L, "pattern too complex");
        s = MatchAtDepth(ms, s, p);
        ms->depth--;
        return s;
      }
      static const char *MatchAtDepth(MatchState *ms, const char *s, const char *p) {`,
  },
  { name: 'give a match its depth', file: 'lstrlib.c', find: '} MatchState;', replace: 'int depth; $&' },
  { name: 'start a match at no depth', file: 'lstrlib.c', find: 'ms.L = L;', replace: '$& ms.depth = 0;', count: 3 },
  {
    name: 'call no reader again that has given the end',
    file: 'lzio.c',
    find: /(buff = )(z->reader\(.*\);[\s\S]*?) return EOZ;/g,
    replace: '$1 z->reader == NULL ? NULL : $2 return z->reader = NULL, z->n = 0, EOZ;',
  },
  {
    // There may be none yet. The lower bound is far more lines than a request can hold, and quick to reach.
    name: 'name no token when a chunk has too many lines',
    file: 'llex.c',
    find: /MAX_INT\)\s+luaX_syntaxerror\(ls, ("chunk has too many lines")\)/g,
    replace: '1 << 24) luaX_lexerror(ls, $1, 0)',
  },
  {
    name: "keep a coroutine's hook by the coroutine, not by its address",
    file: 'ldblib.c',
    find: /lua_pushlightuserdata\(L, (L1?)\);/g,
    replace: 'GzPushThread(L, $1);',
    count: 3,
  },
  {
    name: "let a coroutine's hook go with it",
    file: 'ldblib.c',
    find: 'lua_createtable(L, 0, 1);',
    replace: 'GzPushWeakKeys(L);',
  },
  {
    name: "keep a return hook off its function's locals",
    file: 'ldo.c',
    find: 'luaD_callhook(L, LUA_HOOKRET, -1);',
    replace: `ptrdiff_t top = savestack(L, L->top);
      if (f_isLua(L->ci) && L->top < L->ci->top) L->top = L->ci->top;
      $& L->top = restorestack(L, top);`,
  },
  {
    name: 'name no variable that a short cut may have passed over',
    file: 'ldebug.c',
    find: 'last = pc;',
    replace: 'last = pc < jumpTarget ? pt->sizecode - 1 : pc;',
    count: 5,
  },
  {
    name: 'note where a short cut ends',
    file: 'ldebug.c',
    find: /(int last;[\s\S]*?)pc \+= b;/g,
    replace: 'int jumpTarget = 0; $1 if (dest > jumpTarget) jumpTarget = dest;',
  },
  {
    // With ">" it would take any value for a function. After a bad letter it would leave values in another coroutine.
    name: "check debug.getinfo's options first",
    file: 'ldblib.c',
    find: 'if (lua_isnumber(L, arg+1)) {',
    replace: `luaL_argcheck(L, options[strspn(options, "SlunLf")] == '\\0', arg+2, "invalid option"); $&`,
  },
];
