// Where `require` looks: in `package.preload`, in the job's modules, along `package.path`, and last among our own, so
// that a job may bring a module called "json".
import { isErrno } from '../../files/errno.ts';
import { BUILT_INS } from '../../lua/built-ins.ts';
import { atPath, nameAt } from '../../lua/file-calls.ts';
import { type LuaFiles, moduleError } from '../../lua/files.ts';
import { pushText, TYPE, toText } from '../../lua/stack.ts';
import { MAX_ERROR_BYTES } from '../../runtime/errors.ts';
import { type LibraryFunction, REGISTRY, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { adapt, adaptAll, FengariStack } from '../stack.ts';
import { compile, compileFile } from './loading.ts';

/** Tables in the registry. */
export const [OUR_LIBRARIES, PRELOAD, PACKAGE] = ['_GUARDZONE', '_PRELOAD', '_PACKAGE'];
const MAX_MODULE_NAME_BYTES = 1024;
const SEMICOLON = 0x3b;
const [DOT, SLASH, QUESTION_MARK] = [Buffer.from('.'), Buffer.from('/'), Buffer.from('?')];

/** Pushes the first file that can be read and answers true, or pushes a list of those that were tried. */
function searchPath(
  hooks: Hooks,
  L: Thread,
  path: Uint8Array,
  separator: Uint8Array = DOT,
  replacement: Uint8Array = SLASH,
): boolean {
  const { lua } = hooks;
  const stack = new FengariStack(hooks, L);
  const given = lua.luaL_checkstring(L, 1);
  const name = separator.length === 0 ? given : lua.luaL_gsub(L, given, separator, replacement);
  lua.lua_pushstring(L, '');
  for (let start = 0, end = 0; start < path.length; start = end + 1) {
    hooks.meter.spend(1);
    end = hooks.indexOf(path, SEMICOLON, start);
    if (end < 0) end = path.length;
    if (end === start) continue;
    const file = lua.luaL_gsub(L, path.subarray(start, end), QUESTION_MARK, name);
    if (!isErrno(atPath(nameAt(stack, 'searchpath', -1), (each) => hooks.job().files.find(each)))) return true;
    lua.lua_pushfstring(L, "\n\tno file '%s'", file);
    lua.lua_remove(L, -2);
    lua.lua_concat(L, 2);
  }
  return false;
}

/** `package.searchpath`. */
export function searchpath(hooks: Hooks, L: Thread): number {
  const { lua } = hooks;
  lua.luaL_checkstring(L, 1);
  const path = lua.luaL_checkstring(L, 2);
  if (searchPath(hooks, L, path, lua.luaL_optstring(L, 3, DOT), lua.luaL_optstring(L, 4, SLASH))) return 1;
  lua.lua_pushnil(L);
  lua.lua_insert(L, -2);
  return 2;
}

export function searchers(
  hooks: Hooks,
  files: () => LuaFiles,
  builtInSources: Record<string, Uint8Array>,
): LibraryFunction[] {
  const { lua } = hooks;
  const pushMember = (L: Thread, table: string): boolean => {
    const name = lua.luaL_checkstring(L, 1);
    lua.lua_getfield(L, REGISTRY, table);
    return lua.lua_getfield(L, -1, name) !== TYPE.nil;
  };
  const moduleName = (L: Thread): string => toText(new FengariStack(hooks, L), 1, MAX_MODULE_NAME_BYTES);
  const isOurs = (L: Thread): boolean => moduleName(L) in BUILT_INS || pushMember(L, OUR_LIBRARIES);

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
    if (!compile(lua, (stack as FengariStack).L, `@${file}`, files().moduleCode(file))) {
      throw moduleError(name, file, toText(stack, -1, MAX_ERROR_BYTES));
    }
    pushText(stack, file);
    return 2;
  });

  const alongPath = adapt(hooks, (stack, job) => {
    const { L } = stack as FengariStack;
    const name = moduleName(L);
    lua.lua_getfield(L, REGISTRY, PACKAGE);
    lua.lua_getfield(L, -1, 'path');
    if (!searchPath(hooks, L, lua.lua_tostring(L, -1) ?? lua.luaL_error(L, "'package.path' must be a string")))
      return 1;
    const found = stack.top();
    const file = nameAt(stack, 'require', found).toString();
    // A script that is called json.lua does not mean itself by "json".
    if (files().fileOf(`@${file}`) === job.given.name && isOurs(L)) return 0;
    if (!compileFile(hooks, L, files(), found)) throw moduleError(name, file, toText(stack, -1, MAX_ERROR_BYTES));
    lua.lua_pushvalue(L, found);
    return 2;
  });

  const loadOurs: LibraryFunction = (L) => {
    const name = moduleName(L);
    const builtIn = BUILT_INS[name];
    if (builtIn === undefined) return Number(pushMember(L, OUR_LIBRARIES));
    if (!compile(lua, L, `=${name}`, builtInSources[name] as Uint8Array)) lua.lua_error(L);
    lua.luaL_newlib(L, adaptAll(hooks, builtIn.functions));
    lua.lua_pushvalue(L, 1);
    lua.lua_call(L, 2, 1);
    return 1;
  };
  const amongOurs: LibraryFunction = (L) => {
    if (!isOurs(L)) return 0;
    lua.lua_pushcclosure(L, loadOurs, 0);
    return 1;
  };

  return [inPreload, inModules, alongPath, amongOurs];
}
