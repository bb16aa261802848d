// What the build and the host agree on.

export const LUA_BUILD = { id: 'lua51', title: 'Lua 5.1', version: '5.1.5' } as const;
