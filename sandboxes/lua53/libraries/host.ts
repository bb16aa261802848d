import { callCaller } from '../../lua/host-library.ts';
import type { LibraryFunction } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';
import { adapt } from '../stack.ts';

/** A function of the `host` table. Its upvalue is its name. */
export function callerFunction(hooks: Hooks): LibraryFunction {
  const { lua } = hooks;
  const call = adapt(hooks, callCaller);
  return (L) => {
    lua.lua_pushvalue(L, lua.lua_upvalueindex(1));
    lua.lua_insert(L, 1);
    call(L);
    return lua.lua_toboolean(L, -2) ? 1 : lua.lua_error(L);
  };
}
