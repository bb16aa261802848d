// The changes to Lua 5.1's libraries. As in this folder's other lists, each is named, and must match exactly as often as
// it says. The logic is in the glue, which also sets the options that Lua itself offers.
import { saturate } from '../lua-wasm/edits.ts';
import type { Edit } from '../toolchain/edits.ts';

/** Scripts see what they would on a 64-bit machine. */
const WIDTH: Edit[] = [
  {
    name: 'keep a position from wrapping at 32 bits',
    file: 'lstrlib.c',
    find: /ptrdiff_t pos,([\s\S]*?)\? pos : 0;/g,
    replace: 'lua_Integer pos,$1? GzSaturate(pos) : 0;',
  },
  saturate('liolib.c', '(size_t)lua_tointeger(L, n)', 'lua_tointeger(L, n)'),
  {
    name: 'seek by 64 bits',
    file: 'liolib.c',
    find: 'long offset = luaL_optlong',
    replace: 'off_t offset = luaL_optinteger',
  },
  { name: 'read 64 bits in any base', file: 'lbaselib.c', find: 'unsigned long n;', replace: 'uint64_t n;' },
  {
    name: 'format 64 bits with a sign',
    file: 'lstrlib.c',
    find: 'sprintf(buff, form, (LUA_INTFRM_T)luaL_checknumber(L, arg));',
    replace: 'GzFormatInteger(buff, sizeof buff, form, GzToInteger(luaL_checknumber(L, arg)));',
  },
  {
    name: 'format 64 bits without a sign',
    file: 'lstrlib.c',
    find: '(unsigned LUA_INTFRM_T)luaL_checknumber(L, arg)',
    replace: 'GzToUnsigned(luaL_checknumber(L, arg))',
  },
];

const LIBRARIES: Edit[] = [
  {
    name: 'print straight to the host',
    file: 'lbaselib.c',
    find: /fputs\((.*), stdout\)/g,
    replace: 'HostWrite(1, $1, strlen($1))',
    count: 3,
  },
  {
    name: 'compile files from the host, which decodes them',
    file: 'lauxlib.c',
    find: /^(LUALIB_API int luaL_loadfile \(.*)[\s\S]*?^\}/gm,
    replace: '$1 return luaL_loadfilex(L, filename, NULL); }',
  },
  {
    // musl sets no number for a write to a stream that is open for reading, or the other way round.
    name: 'say why a stream has failed, as glibc does',
    file: 'liolib.c',
    find: /int en = errno;([\s\S]*?)(strerror\(errno\)\);\s+if \(sucess\))/g,
    replace: 'int en = errno ?: GZ_EBADF;$1 errno == 0 ? strerror(GZ_EBADF) : $2',
  },
  {
    name: "forget an earlier failure's number",
    file: 'liolib.c',
    find: /^static int (g_read|g_write|io_readline) \(.*\{/gm,
    replace: '$& errno = 0;',
    count: 3,
  },
  {
    name: "look among the request's modules before package.path",
    file: 'loadlib.c',
    find: 'filename = findfile(L, name, "path");',
    replace: 'int found = GzFindModule(L); if (found) return found; $&',
  },
  {
    name: 'look for built-in modules after files',
    file: 'loadlib.c',
    find: 'loader_Lua,',
    replace: '$& GzFindBuiltIn,',
  },
  {
    name: "name json.null in the interpreter's errors",
    file: 'ldebug.c',
    find: /luaT_typenames\[ttype\((\w+)\)\]/g,
    replace: 'GzTypeName($1)',
    count: 3,
  },
  {
    name: 'tell types apart by their whole names',
    file: 'ldebug.c',
    find: 't1[2] == t2[2]',
    replace: 'strcmp(t1, t2) == 0',
  },
  {
    name: "name json.null in the libraries' errors",
    file: 'lauxlib.c',
    find: 'tname, luaL_typename(L, narg)',
    replace: 'tname, lua_islightuserdata(L, narg) && !lua_touserdata(L, narg) ? GZ_JSON_NULL : luaL_typename(L, narg)',
  },
];

/** The debug library stays, less every way to break the interpreter with it. glue/debug.c has the rules. */
const DEBUG: Edit[] = [
  {
    name: 'hide the locals that C trusts',
    file: 'ldebug.c',
    find: 'luaA_pushobject(L, ci->base + (n - 1));',
    replace: 'luaA_pushobject(L, GzAccessToLocal(L, ci, n, name) == GZ_HIDDEN ? luaO_nilobject : ci->base + (n - 1));',
  },
  {
    name: 'let no such local be set',
    file: 'ldebug.c',
    find: /if \(name\)(?=\s+setobjs2s)/g,
    replace: 'if (name && GzAccessToLocal(L, ci, n, name) != GZ_WRITABLE) name = NULL; $&',
  },
  {
    name: "check setlocal's arguments before a value is moved to another coroutine",
    file: 'ldblib.c',
    find: 'luaL_checkany(L, arg+3);',
    replace: '$& luaL_checkint(L, arg+2);',
  },
  {
    name: 'hide the environments that C trusts',
    file: 'ldblib.c',
    find: 'lua_getfenv(L, 1);',
    replace: 'if (GzIsOpaque(L, 1)) lua_pushvalue(L, LUA_GLOBALSINDEX); else $&',
  },
  {
    name: 'let no such environment be set',
    file: 'ldblib.c',
    find: 'lua_setfenv(L, 1) == 0',
    replace: 'GzIsOpaque(L, 1) || $&',
  },
  {
    name: "keep a userdata's metatable",
    file: 'ldblib.c',
    find: 'lua_pushboolean(L, lua_setmetatable(L, 1));',
    replace: 'luaL_argcheck(L, GzMayHaveMetatable(L), 1, "the sandbox keeps the metatable of a userdata"); $&',
  },
  {
    // Stock Lua tries every level, and goes down the whole stack for each.
    name: "go straight to a traceback's last levels",
    file: 'ldblib.c',
    find: /while \(lua_getstack\(L1, level\+LEVELS2, &ar\)\).*\s+level\+\+;/g,
    replace: 'level = GzCountLevels(L1) - LEVELS2;',
  },
];

export const EDITS: readonly Edit[] = [...WIDTH, ...LIBRARIES, ...DEBUG];
