// The edits that cut fengari off from the host and from other jobs, and put the job's limits out of a script's reach.
import { expose, type Patch, patch, redefine, swap } from './edit.ts';
import { STEP } from './meter.ts';

export const CONFINEMENT: readonly Patch[] = [
  patch(
    'uncatchable limits',
    // Only a Lua error is caught. A `Stop`, an exit or a fault of the host's passes every `pcall`.
    swap('ldo', 'catch (e) { if (lj.status === LUA_OK) {', 'catch (e) { if (e !== lj) throw e; if (false) {'),
    swap(
      'lvm',
      'if (L.hookmask & (LUA_MASKLINE | LUA_MASKCOUNT)) { ldebug.luaG_traceexec(L); }',
      `${STEP}; if (L.hookmask > 3) ldebug.luaG_traceexec(L);`,
    ),
  ),
  patch(
    'no bytecode',
    // Crafted bytecode could read outside its frame, or jump past the meter.
    swap('ldo', "const lundump = require('./lundump.js');", ''),
    swap('ldo', 'checkmode(L, p.mode, to_luastring("binary"', 'checkmode(L, to_luastring("t"), to_luastring("binary"'),
  ),
  patch(
    'no host environment, files or console',
    swap('luaconf', 'process.env.FENGARICONF ? JSON.parse(process.env.FENGARICONF) : {}', '{}'),
    swap('lbaselib', '"dofile": luaB_dofile,', ''),
    swap('lbaselib', '"loadfile": luaB_loadfile,', ''),
    swap(
      'lbaselib',
      'if (i > 1) lua_writestring(to_luastring("\\t"));',
      'if (i > 1) host.print(to_luastring("\\t", true));',
    ),
    swap('lbaselib', 'lua_writestring(s);', 'host.print(s);'),
    swap('lbaselib', 'lua_writeline();', 'host.print(to_luastring("\\n", true));'),
  ),
  patch(
    'a debug library that keeps off library state',
    // `debug` reaches the named variables of Lua functions. What a library function or an instruction keeps for itself,
    // such as a loop's counter, is used without a look at its type.
    ...expose(
      'ldblib',
      'db_getinfo',
      'db_traceback',
      'db_getmetatable',
      'db_setmetatable',
      'db_getlocal',
      'db_setlocal',
    ),
    ...expose('ldblib', 'db_getupvalue', 'db_setupvalue', 'db_upvaluejoin', 'checkupval'),
    swap('lapi', 'if (!(1 <= n && n <= f.nupvalues)) return null;', 'return null;'),
    swap('ldebug', 'if (limit - base >= n && n > 0)', 'if (false)'),
    swap(
      'ldebug',
      'if (local) { name = local.name; lobject.pushobj2s',
      'if (local && L.stack[local.pos]) { name = local.name; lobject.pushobj2s',
    ),
    swap(
      'ldebug',
      'if (local) { name = local.name; lobject.setobjs2s',
      'if (local && L.stack[local.pos] && (n < 0 || local.name[0] !== 40)) { name = local.name; lobject.setobjs2s',
    ),
  ),
  patch(
    'no state between jobs',
    // Nothing that a job does may depend on the last one, or on anything but its seed.
    swap('lmathlib', '(rand_state === void 0)?Math.random():(l_rand() / 0x80000000)', 'host.random.next()'),
    swap('lmathlib', 'l_srand(luaL_checknumber(L, 1)); l_rand();', 'host.random.seed(luaL_checknumber(L, 1));'),
    swap('ltablib', 'rnd = l_randomizePivot();', 'rnd = Math.imul(rnd + lo + up, 0x9e3779b1) >>> 1;'),
    // sprintf-js remembers every format that it has seen.
    swap('lstrlib', "require('sprintf-js')", 'host'),
  ),
  patch(
    'long native calls count as steps',
    // Searches and copies that V8 would do in one call are done in slices, and count as steps by their length.
    swap('defs', 'Uint8Array.from.bind(Uint8Array)', '(bytes) => new Uint8Array(bytes)'),
    swap('defs', 'return s.indexOf(v, i);', 'return host.indexOf(s, v, i);'),
    redefine('defs', 'luastring_eq', 'host.areEqual'),
    swap('lstrlib', 'arr.indexOf(subarr[0], i)', 'host.indexOf(arr, subarr[0], i)'),
    redefine('lvm', 'l_strcmp', 'host.compare'),
    swap('lzio', 'newbuff.set(buff.buffer);', 'host.copy(buff.buffer, newbuff);'),
    swap('ldump', 'f.code.map(e => e.code)', 'f.code'),
    swap('ldump', 'DumpInt(s[i], D);', 'DumpInt(s[i].code, D);'),
    // These turn the whole string into text, and run a regular expression over it.
    redefine('lobject', 'lua_str2number', 'host.parseDecimal'),
    redefine('lbaselib', 'b_str2int', 'host.parseInteger'),
  ),
  patch(
    'a view for the locator',
    // The locator's view: which coroutine runs, on which line a chunk returned, and what a function is called.
    swap('ldo', 'let status = luaD_rawrunprotected(L, resume, nargs);', 'L.resumer = from; L.l_G.running = L; $&'),
    swap('ldo', 'L.nny = oldnny;', '$& L.resumer = null; L.l_G.running = from;'),
    swap('lstate', 'this.mainthread = null;', '$& this.running = null;'),
    swap(
      'lvm',
      'if (ci.callstatus & lstate.CIST_FRESH)',
      'if (L.ci === L.base_ci) host.returned(L, cl.p, ci.l_savedpc); $&',
    ),
    swap('lvm', 'let nci = L.ci;', 'if (ci.previous === L.base_ci) host.returned(L, cl.p, ci.l_savedpc); $&'),
    ...expose('ldebug', 'funcnamefromcode'),
    ...expose('lstate', 'stack_init'),
  ),
];
