// Compiles the job's files: for the script, `require`, `loadfile` and `dofile`.
import { ERRNO, isErrno } from '../../files/errno.ts';
import { atPath, nameAt } from '../../lua/file-calls.ts';
import type { LuaFiles } from '../../lua/files.ts';
import { TYPE } from '../../lua/stack.ts';
import { ALL_RESULTS, type Fengari, type LibraryFunction, type Thread } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { FengariStack } from '../stack.ts';
import type { Stream } from './stream.ts';

/** Pushes the function and answers true, or pushes a message. */
export function compile(lua: Fengari, L: Thread, chunkName: string, code: Uint8Array, mode?: Uint8Array): boolean {
  return lua.luaL_loadbufferx(L, code, code.length, Buffer.from(chunkName), mode ?? null) === 0;
}

/** As `compile`, for the file whose name is at `index`. */
export function compileFile(hooks: Hooks, L: Thread, files: LuaFiles, index: number, mode?: Uint8Array): boolean {
  const { lua } = hooks;
  lua.luaL_checkstring(L, index);
  const name = nameAt(new FengariStack(hooks, L), 'loadfile', index);
  const code = atPath(name, (path) => files.fileCode(path));
  if (!isErrno(code)) return compile(lua, L, `@${name}`, code, mode);
  lua.lua_pushfstring(L, 'cannot %s %s: %s', code === 'EISDIR' ? 'read' : 'open', name, ERRNO[code].message);
  return false;
}

export function loadingFunctions(
  hooks: Hooks,
  files: () => LuaFiles,
  stdin: () => Stream,
): Record<string, LibraryFunction> {
  const { lua } = hooks;
  // Standard input comes through `io`'s stream, which may have read ahead.
  const compileArgument = (L: Thread, mode?: Uint8Array): boolean =>
    lua.lua_type(L, 1) > TYPE.nil
      ? compileFile(hooks, L, files(), 1, mode)
      : compile(lua, L, '=stdin', files().stdinCode(stdin().read(Infinity)), mode);
  const countResults: LibraryFunction = (L) => lua.lua_gettop(L) - 1;

  return {
    loadfile(L) {
      const hasEnvironment = lua.lua_gettop(L) >= 3;
      if (!compileArgument(L, lua.luaL_optstring(L, 2, 'bt'))) {
        lua.lua_pushnil(L);
        lua.lua_insert(L, -2);
        return 2;
      }
      if (hasEnvironment) {
        lua.lua_pushvalue(L, 3);
        lua.lua_setupvalue(L, -2, 1);
      }
      return 1;
    },

    dofile(L) {
      lua.lua_settop(L, 1);
      if (!compileArgument(L)) lua.lua_error(L);
      lua.lua_callk(L, 0, ALL_RESULTS, 0, countResults);
      return countResults(L);
    },
  };
}
