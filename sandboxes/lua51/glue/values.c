/*
 * What the host's stack needs beyond Lua's API, and the functions of 5.4's API that 5.1 has otherwise.
 */
#include "glue.h"

/* From 10^21 on, a number is written with an exponent. */
GZ_EXPORT(lua_isinteger) int GzIsWhole(lua_State *L, int index) {
    const TValue *value = index2adr(L, index);
    return ttisnumber(value) && fabs(nvalue(value)) < 1e21 && nvalue(value) == trunc(nvalue(value));
}

GZ_EXPORT(lua_tointegerx) lua_Integer GzIntegerAt(lua_State *L, int index) { return lua_tointeger(L, index); }
GZ_EXPORT(lua_tonumberx) lua_Number GzNumberAt(lua_State *L, int index) { return lua_tonumber(L, index); }
GZ_EXPORT(lua_rawgeti) void GzRawGetIndex(lua_State *L, int table, lua_Integer key) { lua_rawgeti(L, table, key); }
GZ_EXPORT(lua_rawseti) void GzRawSetIndex(lua_State *L, int table, lua_Integer key) { lua_rawseti(L, table, key); }

/* Without the bound of 8,000 values, which is fewer than a request's arguments or a script's results may be. */
GZ_EXPORT(lua_checkstack) int GzReserve(lua_State *L, int slots) {
    luaD_checkstack(L, slots);
    if (L->ci->top < L->top + slots) L->ci->top = L->top + slots;
    return 1;
}

GZ_EXPORT(lua_pcallk) int GzProtectedCall(lua_State *L, int arguments, int results, int handler) {
    return lua_pcall(L, arguments, results, handler);
}

/* The collector leaves one bit of an object's mark unused, and keeps it. */
#define IS_JSON_ARRAY bitmask(SFIXEDBIT + 1)

GZ_EXPORT(markAsArray) void GzMarkAsArray(lua_State *L, int index) { hvalue(index2adr(L, index))->marked |= IS_JSON_ARRAY; }

GZ_EXPORT(isMarkedAsArray) int GzIsMarkedAsArray(lua_State *L, int index) {
    return hvalue(index2adr(L, index))->marked & IS_JSON_ARRAY;
}
