// The `debug` library. A script sees and changes all that belongs to Lua code, and nothing that a library function
// relies on: its locals and upvalues (see `scripts/lua53`), the registry, or the metatable of a userdata.
import { TYPE } from '../../lua/stack.ts';
import { type Hook, type LibraryFunction, type LuaClosure, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { TAG } from '../values.ts';
import { LOADED } from './package.ts';
import { PRELOAD } from './searchers.ts';

/** Tables in the registry, each made when a job first needs it. */
const [HOOKS, USER_VALUES, SCRIPT_REGISTRY] = ['_HOOKS', '_USERVALUES', '_SCRIPT'];
const GLOBALS_KEY = 2;
const EVENTS = ['call', 'return', 'line', 'count', 'tail call'];
/** The letters of a hook's mask, in the order of their bits. */
const MASK_LETTERS = [...'crl'];
const COUNT_BIT = 8;

export function debugFunctions(hooks: Hooks): Record<string, LibraryFunction> {
  const { lua } = hooks;

  function pushWeakTable(L: Thread, name: string): void {
    if (lua.luaL_getsubtable(L, REGISTRY, name)) return;
    lua.lua_pushstring(L, 'k');
    lua.lua_setfield(L, -2, '__mode');
    lua.lua_pushvalue(L, -1);
    lua.lua_setmetatable(L, -2);
  }

  /** Replaces the key on top with its value in a weak table. */
  function lookUp(L: Thread, name: string): number {
    pushWeakTable(L, name);
    lua.lua_insert(L, -2);
    const type = lua.lua_rawget(L, -2);
    lua.lua_remove(L, -2);
    return type;
  }

  /** Sets the first argument's value in a weak table to the second. */
  function store(L: Thread, name: string): void {
    pushWeakTable(L, name);
    lua.lua_pushvalue(L, 1);
    lua.lua_pushvalue(L, 2);
    lua.lua_rawset(L, -3);
  }

  /** Makes the running thread the first argument unless one was given. */
  function withThread(L: Thread): void {
    if (lua.lua_type(L, 1) === TAG.thread) return;
    lua.lua_pushthread(L);
    lua.lua_insert(L, 1);
  }

  const callHook: Hook = (L, { event, currentline }) => {
    lua.lua_pushthread(L);
    if (lookUp(L, HOOKS) === TYPE.nil) return;
    lua.lua_pushstring(L, EVENTS[event] ?? null);
    if (currentline >= 0) lua.lua_pushinteger(L, currentline);
    else lua.lua_pushnil(L);
    lua.lua_call(L, 2, 0);
  };

  return {
    getinfo: lua.db_getinfo,
    getlocal: lua.db_getlocal,
    getmetatable: lua.db_getmetatable,
    getupvalue: lua.db_getupvalue,
    setlocal: lua.db_setlocal,
    setupvalue: lua.db_setupvalue,
    traceback: lua.db_traceback,
    upvaluejoin: lua.db_upvaluejoin,

    setmetatable(L) {
      lua.luaL_checkany(L, 1);
      const type = lua.lua_type(L, 1);
      if (type === TAG.userdata || type === TAG.lightUserdata) {
        lua.luaL_argerror(L, 1, "cannot change a userdata's metatable");
      }
      return lua.db_setmetatable(L);
    },

    /** The address of its block. The upvalue itself would stay alive where the marker does not look. */
    upvalueid(L) {
      const position = lua.checkupval(L, 1, 2);
      const cell = (lua.lua_topointer(L, 1) as LuaClosure).upvals[position - 1];
      lua.lua_pushlightuserdata(L, cell?.upvalue?.block ?? null);
      return 1;
    },

    getuservalue(L) {
      lua.lua_settop(L, 1);
      if (lua.lua_type(L, 1) === TAG.userdata) lookUp(L, USER_VALUES);
      else lua.lua_pushnil(L);
      return 1;
    },

    setuservalue(L) {
      lua.luaL_checktype(L, 1, TAG.userdata);
      lua.luaL_checkany(L, 2);
      store(L, USER_VALUES);
      lua.lua_settop(L, 1);
      return 1;
    },

    /** A table of the script's own, with what libraries look for in the real one. */
    getregistry(L) {
      if (lua.luaL_getsubtable(L, REGISTRY, SCRIPT_REGISTRY)) return 1;
      lua.lua_pushglobaltable(L);
      lua.lua_rawseti(L, -2, GLOBALS_KEY);
      for (const name of [LOADED, PRELOAD, 'FILE*']) {
        lua.lua_getfield(L, REGISTRY, name);
        lua.lua_setfield(L, -2, name);
      }
      return 1;
    },

    sethook(L) {
      const first = lua.lua_type(L, 1) === TAG.thread ? 2 : 1;
      let [mask, count] = [0, 0];
      if (lua.lua_type(L, first) > TYPE.nil) {
        const letters = lua.luaL_checkstring(L, first + 1);
        lua.luaL_checktype(L, first, TAG.luaClosure);
        count = lua.luaL_optinteger(L, first + 2, 0);
        mask = count > 0 ? COUNT_BIT : 0;
        for (const [bit, letter] of MASK_LETTERS.entries()) {
          if (hooks.indexOf(letters, letter.charCodeAt(0)) >= 0) mask |= 1 << bit;
        }
      }
      withThread(L);
      lua.lua_settop(L, 2);
      store(L, HOOKS);
      lua.lua_sethook(lua.lua_topointer(L, 1) as Thread, callHook, mask, count);
      return 0;
    },

    gethook(L) {
      withThread(L);
      lua.lua_settop(L, 1);
      const { hookmask, basehookcount } = lua.lua_topointer(L, 1) as Thread;
      if (hookmask === 0) lua.lua_pushnil(L);
      else lookUp(L, HOOKS);
      lua.lua_pushstring(L, MASK_LETTERS.filter((_, bit) => hookmask & (1 << bit)).join(''));
      lua.lua_pushinteger(L, basehookcount);
      return 3;
    },
  };
}
