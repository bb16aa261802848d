import type { LibraryFunction } from '../fengari.ts';
import type { Hooks } from '../hooks.ts';

const OPTIONS = ['collect', 'step', 'count', 'stop', 'restart', 'isrunning', 'setpause', 'setstepmul'] as const;
const OPTION_BYTES = OPTIONS.map((option) => Buffer.from(option));
const LUA_DEFAULT_PERCENT = 200;

/** `collectgarbage`. A step is a whole collection, and the pause and the multiplier are only remembered. */
export class CollectorControls {
  private readonly hooks: Hooks;
  private readonly percent = { setpause: LUA_DEFAULT_PERCENT, setstepmul: LUA_DEFAULT_PERCENT };

  constructor(hooks: Hooks) {
    this.hooks = hooks;
  }

  reset(): void {
    this.percent.setpause = this.percent.setstepmul = LUA_DEFAULT_PERCENT;
  }

  readonly collectgarbage: LibraryFunction = (L) => {
    const { lua, objectHeap } = this.hooks;
    const option = OPTIONS[lua.luaL_checkoption(L, 1, 'collect', OPTION_BYTES)];
    const argument = lua.luaL_optinteger(L, 2, 0);
    if (option === 'collect' || option === 'step') objectHeap.collect();
    if (option === 'stop' || option === 'restart') objectHeap.automatic = option === 'restart';

    if (option === 'setpause' || option === 'setstepmul') {
      lua.lua_pushinteger(L, this.percent[option]);
      this.percent[option] = argument;
    } else if (option === 'count') {
      lua.lua_pushnumber(L, objectHeap.heap.currentBytes / 1024);
    } else if (option === 'step' || option === 'isrunning') {
      lua.lua_pushboolean(L, option === 'step' || objectHeap.automatic);
    } else {
      lua.lua_pushinteger(L, 0);
    }
    return 1;
  };
}
