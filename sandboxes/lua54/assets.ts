// What the build and the host agree on.
import { assetsOf } from '../lua-wasm/assets.ts';

export const LUA_BUILD = { id: 'lua54', title: 'Lua 5.4', version: '5.4.9' } as const;
export const LUA_ASSETS = assetsOf(LUA_BUILD);
