/*
 * What the shared glue asks of each Lua's headers.
 */
#define GZ_WHILE_IN_HOST(L, call) (call)
#define GzLoad(L, reader, data, name, mode) lua_load(L, reader, data, name, mode)
#define GzNewLibrary(L, name, functions) luaL_newlib(L, functions)
