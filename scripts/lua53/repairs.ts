// The edits that make fengari answer as Lua 5.3 does, where it gives another answer or throws a JavaScript error.
import { type Patch, patch, redefine, reword, swap } from './edit.ts';

export const REPAIRS: readonly Patch[] = [
  patch(
    'integers of 32 bits',
    // An integer is never -0, and wraps.
    swap('luaconf', '-LUA_MININTEGER ? n : false', '-LUA_MININTEGER ? n | 0 : false'),
    swap('lbaselib', 'luaL_checkinteger(L, 2) + 1;', '(luaL_checkinteger(L, 2) + 1) | 0;'),
    swap('ltablib', 'aux_getn(L, 1, TAB_RW) + 1;', '(aux_getn(L, 1, TAB_RW) + 1) | 0;'),
    swap(
      'lapi',
      'fengari_argcheckinteger(n); L.stack[L.top] = new TValue(LUA_TNUMINT, n);',
      'n |= 0; L.stack[L.top] = new TValue(LUA_TNUMINT, n);',
      2,
    ),
    swap(
      'lvm',
      'if (op.ttisinteger()) { L.stack[ra].setivalue(~op.value);',
      'const n = tointeger(op); if (n !== false) { L.stack[ra].setivalue(~n);',
    ),
    swap('lvm', 'return x >>> -y;', 'return (x >>> -y) | 0;'),
    // A loop that ends at the largest integer ends.
    swap('lvm', 'let idx = (L.stack[ra].value + step)|0;', 'let idx = L.stack[ra].value + step;'),
    swap('lvm', 'init.value = (initv - pstep.value)|0;', 'init.value = initv - pstep.value;'),
  ),
  patch(
    'the string library',
    swap('lstrlib', 'if (res) return res;', 'if (res !== null) return res;'),
    swap('lstrlib', 'c <= 255, "value out of range"', 'c <= 255, i, "value out of range"'),
    swap(
      'lstrlib',
      'if (e === -1) e = data.length - pos;',
      `luaL_argcheck(L, e >= 0, 2, "unfinished string for format 'z'");`,
    ),
    swap('lstrlib', 'h.islittle, size, 0); luaL_argcheck(L, pos', 'h.islittle, size, 0) >>> 0; luaL_argcheck(L, pos'),
    swap('lstrlib', 'n >>= NB;', 'n >>>= NB;'),
    swap(
      'lstrlib',
      'luaL_addstring(b, to_luastring(sprintf(String.fromCharCode(...form), to_jsstring(s))));',
      'host.addPadded(b, form, s);',
    ),
    swap(
      'lstrlib',
      'luaL_addchar(b, luaL_checkinteger(L, arg));',
      'host.addPadded(b, form, Uint8Array.of(luaL_checkinteger(L, arg)));',
    ),
    swap('lstrlib', 'let zero = sprintf(LUA_NUMBER_FMT + "x0p+0", x);', 'let zero = "0x0p+0";'),
    swap('lstrlib', 'sprintf("p%+d", e)', '"p" + sprintf("%+d", e)'),
    swap('lstrlib', '"0x%" + LUA_INTEGER_FRMLEN + "x"', '"%#x"'),
    redefine('lstrlib', 'checkdp', '() => {}'),
  ),
  patch(
    'an option that debug.getinfo must refuse',
    swap('ldblib', 'checkstack(L, L1, 3);', `$& luaL_argcheck(L, options[0] !== 62, arg + 2, "invalid option '>'");`),
  ),
  patch(
    '__ipairs',
    // A stock build keeps this from Lua 5.2.
    redefine('lbaselib', 'luaB_ipairs', '(L) => pairsmeta(L, to_luastring("__ipairs", true), 1, ipairsaux)'),
  ),
  patch(
    'the name of json.null',
    // `json.null` names itself.
    swap(
      'ltm',
      'return ttypename(o.ttnov());',
      'if (o.ttislightuserdata() && o.value === null) return to_luastring("json.null", true); $&',
    ),
    swap(
      'lauxlib',
      'to_luastring("light userdata", true)',
      'lua_touserdata(L, arg) === null ? to_luastring("json.null", true) : $&',
    ),
  ),
  patch(
    'the wording of messages',
    // Lua's own wording, which scripts match on.
    reword('lvm', 'attempt to divide by zero', "attempt to perform 'n//0'"),
    reword('ldo', 'JS stack overflow', 'C stack overflow', 2),
    reword('ldo', 'JS-call boundary', 'C-call boundary'),
    reword('lparser', 'JS levels', 'C levels', 2),
    swap('ldebug', '"=[JS]"', '"=[C]"'),
    swap('ldebug', 'to_luastring("J", true)', 'to_luastring("C", true)'),
    reword('lauxlib', '(...tail calls..)', '(...tail calls...)'),
    swap('lobject', 'if (l <= bufflen) {', 'if (l <= bufflen + 1) {'),
    swap('lobject', 'if (l < bufflen) {', 'if (l <= bufflen + 1) {'),
  ),
];
