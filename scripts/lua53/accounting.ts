// The edits that charge for whatever fengari allocates. `host` is `Hooks`. Strings and tables are ours altogether.
import { type Patch, patch, redefine, swap } from './edit.ts';

/** The fields of `Tracked`, which an object must have before anything is allocated for it. */
const TRACKED = 'this.tag = this.block = this.mark = 0;';

const OBJECTS = [
  swap('lobject', 'this.upvals = new Array(n);', `$& ${TRACKED} host.newLuaClosure(this);`),
  swap('lobject', 'this.upvalue = new Array(n);', `$& ${TRACKED} host.newHostClosure(this);`),
  swap('lobject', 'this.data = Object.create(null);', `$& ${TRACKED} host.newUserdata(this);`),
  // An upvalue is the very cell of the stack that a closure has captured.
  swap('lobject', 'this.type = type; this.value = value;', '$& this.upvalue = null;'),
  swap('lfunc', 'return L.stack[level];', 'return host.capture(L.stack[level]);'),
  swap(
    'lfunc',
    'cl.upvals[i] = new lobject.TValue(LUA_TNIL, null)',
    'cl.upvals[i] = host.capture(new lobject.TValue(0, null))',
  ),
  // The last closure of each function would stay alive, with all that it holds.
  swap('lvm', 'p.cache = ncl;', ''),
  // So would the coroutine that last called a `gmatch` iterator, and its captures.
  swap('lstrlib', 'this.ms = new MatchState();', ''),
  swap('lstrlib', 'prepstate(gm.ms, L, s, ls, p, lp);', ''),
  swap(
    'lstrlib',
    'gm.ms.L = L;',
    `const ms = new MatchState(L), [s, p] = [1, 2].map((n) => lua_tostring(L, lua_upvalueindex(n)));
     prepstate(ms, L, s, s.length, p, p.length);`,
  ),
  swap('lstrlib', 'gm.ms', 'ms', 4),
];

const TABLES = [
  swap('lvm', 'L.stack[ra].sethvalue(ltable.luaH_new(L));', '$& host.presize(L.stack[ra].value, i.B, i.C);'),
  swap('lvm', 'let last = ((c - 1) * LFIELDS_PER_FLUSH) + n;', '$& h.reserve(last, 0);'),
  swap('lapi', 'L.stack[L.top] = t; api_incr_top(L);', '$& t.value.reserve(narray ?? 0, nrec ?? 0);'),
];

const THREADS = [
  swap(
    'lstate',
    'this.errfunc = 0;',
    `$& this.resumer = null; this.stackBlock = this.framesBlock = this.frames = 0; ${TRACKED} host.newThread(this);`,
  ),
  swap('lstate', 'L1.stack = new Array(BASIC_STACK_SIZE);', 'host.sizeStack(L1, BASIC_STACK_SIZE); $&'),
  swap('ldo', 'lua_assert(L.stack_last == L.stack.length - lstate.EXTRA_STACK);', 'host.sizeStack(L, newsize);'),
  swap('lstate', 'this.callstatus = NaN;', 'this.callstatus = this.extra = this.depth = 0; this.buffer = null;'),
  swap(
    'lstate',
    'let ci = new CallInfo();',
    'if (L.ci.depth >= L.frames) host.addFrames(L); $& ci.depth = L.ci.depth + 1;',
  ),
  // V8 boxes every number of a field that has held NaN.
  swap('lstate', ' = NaN;', ' = 0;', 8),
  redefine('lauxlib', 'lastlevel', '(L) => Math.max(0, L.ci.depth - 1)'),
];

const STRINGS = [
  swap(
    'lvm',
    'let buff = new Uint8Array(tl); copy2buff(L, top, n, buff); let ts = luaS_bless(L, buff);',
    'let ts = host.strings.join(L.stack, top - n, top, tl);',
  ),
  swap('lapi', 'luaS_new(L, s.subarray(0, len))', 'host.strings.ofBytes(s, 0, len)'),
  swap('lapi', 's = ts.getstr();', '', 2),
  swap(
    'lstrlib',
    'lua_pushstring(L, s.subarray(start - 1, (start - 1) + (end - start + 1)))',
    'host.pushBytes(L, s, start - 1, end)',
  ),
  swap('lstrlib', 'lua_pushlstring(ms.L, ms.src.subarray(s, e), e - s)', 'host.pushBytes(ms.L, ms.src, s, e)'),
  swap(
    'lstrlib',
    'lua_pushlstring(ms.L, ms.src.subarray(ms.capture[i].init), l)',
    'host.pushBytes(ms.L, ms.src, ms.capture[i].init, ms.capture[i].init + l)',
  ),
  redefine('lobject', 'luaO_tostring', '(L, cell) => cell.setsvalue(host.numberToString(cell))'),
  swap(
    'lauxlib',
    'if (lua_isinteger(L, idx)) lua_pushfstring(L, p_I, lua_tointeger(L, idx)); else lua_pushfstring(L, p_f, lua_tonumber(L, idx));',
    'lua_pushvalue(L, idx);',
  ),
];

const BUFFERS = [
  redefine('lauxlib', 'luaL_Buffer', 'host.LuaBuffer'),
  redefine('lauxlib', 'luaL_buffinit', '(L, B) => B.open(L, host.objectHeap)'),
  redefine('lauxlib', 'luaL_prepbuffsize', '(B, size) => B.reserve(size).subarray(B.n, B.n + size)'),
  redefine('lauxlib', 'luaL_addlstring', '(B, s, length) => B.add(from_userstring(s), 0, length)'),
  redefine('lauxlib', 'luaL_addchar', '(B, byte) => B.addByte(byte)'),
  redefine('lauxlib', 'luaL_pushresult', 'host.pushResult'),
  swap('lzio', 'let newbuff = new Uint8Array(size);', 'host.sizeTokenBuffer(L, size); $&'),
  swap('ldo', 'let status = luaD_pcall(L, f_parser, p, L.top, L.errfunc);', '$& host.closeBuffer(L);'),
];

const COMPILER = [
  swap(
    'lfunc',
    'this.source = null;',
    `$& this.file = null; this.codeBlock = this.codeBytes = this.codeRoom = 0; ${TRACKED} host.newPrototype(this);`,
  ),
  swap('lcode', 'f.code[fs.pc] = i;', 'host.addCode(f); $&'),
  swap('lcode', 'f.k[k] = v;', 'host.addCode(f); $&'),
  swap('lparser', 'f.locvars[fs.nlocvars] = new lobject.LocVar();', 'host.addCode(f); $&'),
  swap('lparser', 'f.upvalues[fs.nups] =', 'host.addCode(f); $&'),
  swap('lparser', 'l.arr[n] = new Labeldesc();', 'host.addCode(ls.fs.f); $&'),
  swap('lparser', 'ls.fs = fs.prev;', 'host.trimCode(fs.f); $&'),
  // A table or a closure is made on the line where it begins, not on that of the last token read.
  swap('lparser', 'let pc = luaK_codeABC(fs, OP_NEWTABLE, 0, 0, 0);', '$& fs.f.lineinfo[pc] = line;'),
  swap('lparser', 'OP_CLOSURE, 0, fs.np -1));', '$& fs.f.lineinfo[v.u.info] = ls.fs.f.linedefined;'),
  swap('llex', 'ls.h.strong.get(luaS_hashlongstr(ts))', 'ls.h.findKey(ts)'),
  swap('llex', 'tpair.key.tsvalue()', 'tpair'),
];

export const ACCOUNTING: readonly Patch[] = [
  patch('charge for closures, upvalues and userdata', ...OBJECTS),
  patch('charge for tables', ...TABLES),
  patch('charge for coroutines, stacks and frames', ...THREADS),
  patch('charge for strings', ...STRINGS),
  patch('charge for buffers', ...BUFFERS),
  patch('charge for compiled code', ...COMPILER),
];
