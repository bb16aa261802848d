// The changes that are the same in both Luas, and those to LPeg. Each Lua's edits.ts says how they are written.
import type { Edit } from '../toolchain/edits.ts';

export const saturate = (file: string, find: string, value: string, count = 1): Edit => ({
  name: 'keep a position from wrapping at 32 bits',
  file,
  find,
  replace: find.replace(`(size_t)${value}`, `GzSaturate(${value})`),
  count,
});

export const SHARED_EDITS: readonly Edit[] = [
  { name: 'read our options', file: 'luaconf.h', find: /#endif\s*$/g, replace: '#include "glue/overrides.h"\n$&' },
  {
    name: "leave the C library's heap out",
    file: 'lauxlib.c',
    find: '(l_alloc, NULL)',
    replace: '(GzAllocateOrStop, NULL)',
  },
  {
    name: 'give a table the line of its brace, not of the token before',
    file: 'lparser.c',
    find: 'int pc = luaK_codeABC(fs, OP_NEWTABLE, 0, 0, 0);',
    replace: 'ls->lastline = line; $&',
  },
  {
    name: 'leave to the host the functions of os that would reach a system',
    file: 'loslib.c',
    find: /^static int os_(clock|execute|exit|getenv|remove|rename|tmpname) \([\s\S]*?^\}|^ +\{"(clock|execute|exit|getenv|remove|rename|tmpname)",.*/gm,
    replace: '',
    count: 14,
  },
  {
    name: 'hide the registry',
    file: 'ldblib.c',
    find: 'lua_pushvalue(L, LUA_REGISTRYINDEX);',
    replace: 'GzPushRegistry(L);',
  },
  {
    name: "let only the collector free a pattern's code, and only once",
    file: 'lpeg/lptree.c',
    find: /freecode\(L, p\);/g,
    replace: 'if (GzIsFinalizer(L)) { $& p->code = NULL; }',
  },
  saturate('lpeg/lptree.c', '(size_t)ii <= len', 'ii'),
  saturate('lpeg/lptree.c', '(size_t)(-ii) <= len', '(-ii)'),
];
