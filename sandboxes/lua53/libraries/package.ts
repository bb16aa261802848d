// `require` and `package`.
import { USUAL_PATH } from '../../lua/search-path.ts';
import { TYPE } from '../../lua/stack.ts';
import { type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { LuaBuffer } from '../memory/buffer.ts';
import { PACKAGE, PRELOAD, searchpath } from './searchers.ts';

/** A table in the registry. */
export const LOADED = '_LOADED';
const TEXTS = { config: '/\n;\n?\n!\n-\n', path: USUAL_PATH, cpath: '' };

/** Pushes the loader of the module that argument 1 names, and the value that its searcher gave for it. */
function findLoader({ lua, objectHeap, meter }: Hooks, L: Thread): void {
  lua.lua_getfield(L, REGISTRY, PACKAGE);
  if (lua.lua_getfield(L, -1, 'searchers') !== TYPE.table) lua.luaL_error(L, "'package.searchers' must be a table");
  const list = lua.lua_gettop(L);
  const misses = new LuaBuffer().open(L, objectHeap);
  for (let position = 1; lua.lua_rawgeti(L, list, position) !== TYPE.nil; position++) {
    meter.spend(1);
    lua.lua_pushvalue(L, 1);
    lua.lua_call(L, 1, 2);
    if (lua.lua_isfunction(L, -2)) {
      misses.close();
      return;
    }
    const miss = lua.lua_tostring(L, -2);
    if (miss !== null) misses.add(miss, 0, miss.length);
    lua.lua_settop(L, list);
  }
  lua.luaL_error(L, "module '%s' not found:%s", lua.luaL_checkstring(L, 1), misses.bytes.subarray(0, misses.n));
}

function requireModule(hooks: Hooks, L: Thread): number {
  const { lua } = hooks;
  const name = lua.luaL_checkstring(L, 1);
  lua.lua_settop(L, 1);
  lua.lua_getfield(L, REGISTRY, LOADED);
  lua.lua_getfield(L, 2, name);
  if (lua.lua_toboolean(L, -1)) return 1;
  findLoader(hooks, L);
  lua.lua_pushvalue(L, 1);
  lua.lua_insert(L, -2);
  lua.lua_call(L, 2, 1);
  if (lua.lua_type(L, -1) !== TYPE.nil) lua.lua_setfield(L, 2, name);
  if (lua.lua_getfield(L, 2, name) !== TYPE.nil) return 1;
  lua.lua_pushboolean(L, true);
  lua.lua_pushvalue(L, -1);
  lua.lua_setfield(L, 2, name);
  return 1;
}

/** Pushes `package`, and sets the global `require`. */
export function openPackage(hooks: Hooks, L: Thread, searchers: LibraryFunction[]): number {
  const { lua } = hooks;
  const loadlib: LibraryFunction = (caller) => {
    lua.lua_pushnil(caller);
    lua.lua_pushstring(caller, 'dynamic libraries not enabled; check your Lua installation');
    lua.lua_pushstring(caller, 'absent');
    return 3;
  };
  lua.lua_pushcclosure(L, (caller) => requireModule(hooks, caller), 0);
  lua.lua_setglobal(L, 'require');
  lua.luaL_getsubtable(L, REGISTRY, PACKAGE);
  for (const [name, text] of Object.entries(TEXTS)) {
    lua.lua_pushstring(L, text);
    lua.lua_setfield(L, -2, name);
  }
  for (const [name, table] of Object.entries({ loaded: LOADED, preload: PRELOAD })) {
    lua.luaL_getsubtable(L, REGISTRY, table);
    lua.lua_setfield(L, -2, name);
  }
  lua.luaL_setfuncs(L, { searchpath: (caller) => searchpath(hooks, caller), loadlib }, 0);
  lua.lua_newtable(L);
  for (const [index, searcher] of searchers.entries()) {
    lua.lua_pushcclosure(L, searcher, 0);
    lua.lua_rawseti(L, -2, index + 1);
  }
  lua.lua_setfield(L, -2, 'searchers');
  return 1;
}
