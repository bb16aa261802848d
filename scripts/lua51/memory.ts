// The changes to Lua 5.1's allocation and collector. sandboxes/lua51/glue/collector.c has the logic.
import type { Edit } from '../toolchain/edits.ts';

const kindOf = (file: string, find: string, kind: string, size: string, count = 1): Edit => ({
  name: "tell the host a block's kind",
  file,
  find,
  replace: `GzNew(L, ${kind}, ${size})`,
  count,
});

const ALLOCATION: Edit[] = [
  {
    // A Lua error could be caught. As in 5.4, a new block's kind comes in place of its old size.
    name: 'allocate from the host, and end the job when a collection has not made room',
    file: 'lmem.c',
    find: /block = \(\*g->frealloc\)[\s\S]*?LUA_ERRMEM\);/g,
    replace: `void *old = block;
      block = GzReallocate(old, osize, nsize);
      if (block == NULL && nsize > 0) block = GzCollectAndRetry(L, old, osize, nsize);
      if (old == NULL) osize = 0;`,
  },
  {
    name: "tell the host a block's kind",
    file: 'lstate.c',
    find: 'NULL, 0, state',
    replace: 'NULL, LUA_TTHREAD, state',
  },
  kindOf('lstate.c', 'luaM_malloc(L, state_size(lua_State))', 'THREAD', 'state_size(lua_State)'),
  kindOf('lstate.c', 'luaM_newvector(L, BASIC_CI_SIZE, CallInfo)', 'STACK', 'BASIC_CI_SIZE * sizeof(CallInfo)'),
  kindOf(
    'lstate.c',
    'luaM_newvector(L, BASIC_STACK_SIZE + EXTRA_STACK, TValue)',
    'STACK',
    '(BASIC_STACK_SIZE + EXTRA_STACK) * sizeof(TValue)',
  ),
  kindOf('lfunc.c', 'luaM_malloc(L, sizeCclosure(nelems))', 'FUNCTION', 'sizeCclosure(nelems)'),
  kindOf('lfunc.c', 'luaM_malloc(L, sizeLclosure(nelems))', 'FUNCTION', 'sizeLclosure(nelems)'),
  kindOf('lfunc.c', 'luaM_new(L, UpVal)', 'UPVALUE', 'sizeof(UpVal)', 2),
  kindOf('lfunc.c', 'luaM_new(L, Proto)', 'PROTOTYPE', 'sizeof(Proto)'),
  kindOf('lstring.c', 'luaM_malloc(L, s + sizeof(Udata))', 'USERDATA', 's + sizeof(Udata)'),
  kindOf('ltable.c', 'luaM_new(L, Table)', 'TABLE', 'sizeof(Table)'),
  kindOf('ltable.c', 'luaM_newvector(L, size, Node)', 'TABLE', 'size * sizeof(Node)'),
  {
    name: "tell the host a block's kind",
    file: 'ltable.c',
    find: 'luaM_reallocvector(L, t->array, t->sizearray, size, TValue);',
    replace: 'if (t->array == NULL) t->array = GzNew(L, TABLE, GzSaturate((uint64_t) size * sizeof(TValue))); else $&',
  },
  {
    name: 'let the host find all of a table that is being resized',
    file: 'ltable.c',
    find: /setnodevector\(L, t, nhsize\);([\s\S]*?)(?=if \(nold != dummynode\))/g,
    replace: `Table old = {.node = nold};
      gzResizing.table = t; gzResizing.other = &old; $& gzResizing.table = NULL;`,
  },
  {
    name: 'let the host find the fixed strings',
    file: 'lstring.h',
    find: /(?<=#define luaS_fix\(s\)).*/g,
    replace: ' GzFixString(s)',
  },
];

const STRINGS: Edit[] = [
  {
    name: 'take over the block of a string that was written in place',
    file: 'lstring.c',
    find: 'luaM_malloc(L, (l+1)*sizeof(char)+sizeof(TString))',
    replace: 'isBegun ? (void *) (str - sizeof(TString)) : GzNew(L, STRING, sizeof(TString) + l + 1)',
  },
  {
    name: 'copy no string onto itself',
    file: 'lstring.c',
    find: /(TString \*ts;[\s\S]*?)(memcpy\(ts\+1,)/g,
    replace: 'int isBegun = str != NULL && str == gzBegunString; $1 if (!isBegun) $2',
  },
  {
    name: 'join long strings in place, and short ones on the C stack',
    file: 'lvm.c',
    find: /buffer = luaZ_openspace\(.*([\s\S]*?)luaS_newlstr\(L, buffer, tl\)/g,
    replace: `char small[256];
      buffer = tl <= sizeof small ? small : GzBeginString(L, tl);
      top = L->base + last + 1;
      $1 buffer == small ? luaS_newlstr(L, buffer, tl) : GzEndString(L, buffer, tl)`,
  },
  {
    name: 'repeat a string in place',
    file: 'lstrlib.c',
    find: /^static int str_rep \([\s\S]*?^\}/gm,
    replace: '#define str_rep GzRepeat',
  },
  {
    name: 'fill a buffer by more than a byte at a time',
    file: 'lauxlib.c',
    find: /while \(l--\)\s+luaL_addchar\(B, \*s\+\+\);/g,
    replace: `for (size_t n; l > 0; l -= n, s += n, B->p += n) {
        if (bufffree(B) == 0) luaL_prepbuffer(B);
        n = l < bufffree(B) ? l : bufffree(B);
        memcpy(B->p, s, n);
      }`,
  },
];

const PACE: Edit[] = [
  {
    name: "shorten the collector's pause near the limit",
    file: 'lgc.c',
    find: '(g->estimate/100) * g->gcpause',
    replace: '$&, GzLimitPause(g)',
  },
  {
    name: 'collect fully when the room runs short',
    file: 'lgc.c',
    find: 'if (lim == 0)',
    replace: 'if (GzReplaceStep(L)) return; $&',
  },
  {
    name: 'run finalizers before a long string is refused',
    file: 'lapi.c',
    find: 'setsvalue2s(L, L->top, luaS_newlstr(L, s, len));',
    replace: 'GzMakeRoom(L, len); $&',
  },
  {
    // Its finalizers would overwrite the script's frame, which the host reads next.
    name: 'take no step when a call returns to the host',
    file: 'ldo.c',
    find: /(?<=L->nCcalls--;\s+)luaC_checkGC\(L\);/g,
    replace: 'if (L->ci != L->base_ci) $&',
  },
  {
    name: 'take a step when table.insert may have grown a table',
    file: 'ltablib.c',
    find: /lua_rawseti\(L, 1, pos\);(?=.*\s+return 0;)/g,
    replace: '$& luaC_checkGC(L);',
  },
  {
    name: 'take a step when rawset may have grown a table',
    file: 'lbaselib.c',
    find: 'lua_rawset(L, 1);',
    replace: '$& luaC_checkGC(L);',
  },
  {
    name: 'note which finalizer the collector calls',
    file: 'lgc.c',
    find: 'luaD_call(L, L->top - 2, 0);',
    replace: 'GzNoteFinalizer(L); $&',
  },
];

/** Any allocation may collect. Each of these closes a moment at which only C held an object, or a pointer into one. */
const EMERGENCY: Edit[] = [
  {
    name: 'shrink no stack and no table of strings in an emergency',
    file: 'lgc.c',
    find: /checkstacksizes\(l, lim\);|checkSizes\(L\);/g,
    replace: 'if (gzMayMove) $&',
    count: 2,
  },
  {
    name: 'resize the table of strings only if there is room',
    file: 'lstring.c',
    find: 'luaM_newvector(L, newsize, GCObject *);',
    replace: 'GzNewIfRoom(L, GZ_KIND_STRINGTABLE, newsize * sizeof(GCObject *)); if (newhash == NULL) return;',
  },
  {
    name: 'show a table to the collector only when it is whole',
    file: 'ltable.c',
    find: /(luaC_link\(L, obj2gco\(t\), LUA_TTABLE\);)([\s\S]*?)(?=return t;)/g,
    replace: '$2 $1',
  },
  {
    name: 'show a coroutine to the collector only when it has a stack',
    file: 'lstate.c',
    find: /(luaC_link\(L, obj2gco\(L1\), LUA_TTHREAD\);)([\s\S]*?stack_init\(L1, L\);)/g,
    replace: '$2 $1',
  },
  {
    name: 'hold a table and its new key while it grows',
    file: 'ltable.c',
    find: 'rehash(L, t, key);',
    replace: 'GzPin(t, key); $& GzPin(NULL, NULL);',
  },
  {
    name: 'allocate no "n" for the table "arg", which nothing holds by then',
    file: 'lstate.c',
    find: 'luaS_fix(luaS_newliteral(L, MEMERRMSG));',
    replace: '$& luaS_fix(luaS_newliteral(L, "n"));',
  },
  {
    name: 'count a pushed value before the stack grows',
    file: 'ldo.h',
    find: '{luaD_checkstack(L,1); L->top++;}',
    replace: '{L->top++; luaD_checkstack(L,0);}',
  },
  {
    name: "count a metamethod's arguments before the stack grows",
    file: 'lvm.c',
    find: /luaD_checkstack\(L, ([34])\);\s+L->top \+= \1;/g,
    replace: 'L->top += $1; luaD_checkstack(L, 0);',
    count: 2,
  },
  {
    name: 'copy __call out of its metatable, which may be weak, before the stack grows',
    file: 'ldo.c',
    find: /(incr_top\(L\);\s+func = restorestack.*\s+)(setobj2s\(L, func, tm\);)/g,
    replace: '$2 $1',
  },
  {
    // The debug library can replace the table, too.
    name: "keep a constructor's values on the stack while its table grows",
    file: 'lvm.c',
    find: /L->top = L->ci->top;(\s+\}\s+if \(c == 0\).*\s+)runtime_check.*([\s\S]*?)(?=for \(; n > 0;)/g,
    replace: '$1 L->savedpc = pc; if (!ttistable(ra)) luaG_typeerror(L, ra, "fill"); $2 L->top = L->ci->top;',
  },
  {
    name: 'hold a closure while its upvalues are made',
    file: 'lvm.c',
    find: /(ncl->l\.p = p;)([\s\S]*?)(setclvalue\(L, ra, ncl\);)/g,
    replace: '$1 $3 $2',
  },
  {
    name: 'mark a closure that lacks some upvalues',
    file: 'lgc.c',
    find: 'markobject(g, cl->l.upvals[i]);',
    replace: 'if (cl->l.upvals[i] != NULL) $&',
  },
  {
    name: "find a new upvalue's place again, since its neighbour may have been freed",
    file: 'lfunc.c',
    find: 'uv->tt = LUA_TUPVAL;',
    replace: 'for (pp = &L->openupval; *pp != NULL && ngcotouv(*pp)->v > level; pp = &(*pp)->gch.next); $&',
  },
  {
    name: 'hold a prototype from its start',
    file: 'lparser.c',
    find: /(luaF_newproto\(L\);)([\s\S]*?)(setptvalue2s\(L, L->top, f\);\s+incr_top\(L\);)/g,
    replace: '$1 $3 $2',
  },
  { name: 'hold a prototype past its end', file: 'lparser.c', find: 'L->top -= 2;', replace: '' },
  {
    name: 'let a prototype go once its parent has it',
    file: 'lparser.c',
    find: 'pushclosure(ls, &new_fs, e);',
    replace: '$& ls->L->top -= 2;',
  },
  {
    name: "let a chunk's prototype and name go once it has a closure",
    file: 'ldo.c',
    find: 'setclvalue(L, L->top, cl);',
    replace: 'L->top -= 3; $&',
  },
];

export const MEMORY: readonly Edit[] = [...ALLOCATION, ...STRINGS, ...PACE, ...EMERGENCY];
