// `require` and `package`. The searchers look in `package.preload`, in the job's modules, and then among our libraries,
// so that a job may bring a module called "json" of its own.
import { type LuaFiles, moduleError } from '../../lua/files.ts';
import { pushText, TYPE, toText } from '../../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../../runtime/errors.ts';
import { type Fengari, type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { LuaBuffer } from '../memory/buffer.ts';
import { adapt, type FengariStack } from '../stack.ts';

/** Tables in the registry. */
export const OUR_LIBRARIES = '_GUARDZONE';
const [LOADED, PRELOAD, PACKAGE] = ['_LOADED', '_PRELOAD', '_PACKAGE'];
const MAX_MODULE_NAME_BYTES = 1024;

/** Pushes the file's function and answers true, or pushes a message. */
export function compile(lua: Fengari, L: Thread, file: string, code: Uint8Array): boolean {
  return lua.luaL_loadbufferx(L, code, code.length, Buffer.from(`@${file}`), null) === 0;
}

function searchers(hooks: Hooks, files: () => LuaFiles): LibraryFunction[] {
  const { lua } = hooks;
  const pushMember = (L: Thread, table: string): boolean => {
    const name = lua.luaL_checkstring(L, 1);
    lua.lua_getfield(L, REGISTRY, table);
    return lua.lua_getfield(L, -1, name) !== TYPE.nil;
  };

  const inPreload: LibraryFunction = (L) => {
    if (!pushMember(L, PRELOAD))
      lua.lua_pushfstring(L, "\n\tno field package.preload['%s']", lua.luaL_checkstring(L, 1));
    return 1;
  };

  const inModules = adapt(hooks, (stack) => {
    const name = toText(stack, 1, MAX_MODULE_NAME_BYTES);
    const file = files().findModule(name);
    if (file === null) {
      pushText(stack, `\n\tno module '${name}' among the job's modules`);
      return 1;
    }
    if (!compile(lua, (stack as FengariStack).L, file, files().moduleCode(file))) {
      throw moduleError(name, file, toText(stack, -1, MAX_ERROR_BYTES));
    }
    pushText(stack, file);
    return 2;
  });

  const loadOurs: LibraryFunction = (L) => Number(pushMember(L, OUR_LIBRARIES));
  const amongOurs: LibraryFunction = (L) => {
    if (!pushMember(L, OUR_LIBRARIES)) return 0;
    lua.lua_pushcclosure(L, loadOurs, 0);
    return 1;
  };

  return [inPreload, inModules, amongOurs];
}

/** Pushes the loader of the module that argument 1 names, and the value that its searcher gave for it. */
function findLoader({ lua, ledger, meter }: Hooks, L: Thread): void {
  lua.lua_getfield(L, REGISTRY, PACKAGE);
  if (lua.lua_getfield(L, -1, 'searchers') !== TYPE.table) lua.luaL_error(L, "'package.searchers' must be a table");
  const list = lua.lua_gettop(L);
  const misses = new LuaBuffer().open(L, ledger);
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
export function openPackage(hooks: Hooks, L: Thread, files: () => LuaFiles): number {
  const { lua } = hooks;
  lua.lua_pushcclosure(L, (caller) => requireModule(hooks, caller), 0);
  lua.lua_setglobal(L, 'require');
  lua.luaL_getsubtable(L, REGISTRY, PACKAGE);
  for (const [name, text] of Object.entries({ config: '/\n;\n?\n!\n-\n', path: '', cpath: '' })) {
    lua.lua_pushstring(L, text);
    lua.lua_setfield(L, -2, name);
  }
  for (const [name, table] of Object.entries({ loaded: LOADED, preload: PRELOAD })) {
    lua.luaL_getsubtable(L, REGISTRY, table);
    lua.lua_setfield(L, -2, name);
  }
  lua.lua_newtable(L);
  for (const [index, searcher] of searchers(hooks, files).entries()) {
    lua.lua_pushcclosure(L, searcher, 0);
    lua.lua_rawseti(L, -2, index + 1);
  }
  lua.lua_setfield(L, -2, 'searchers');
  return 1;
}
