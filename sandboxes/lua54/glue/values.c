/*
 * What the host's stack needs beyond Lua's API (see stack.ts in the shared folder).
 */
#include "glue.h"

_Static_assert(sizeof scratch >= LUAI_MAXSHORTLEN, "what does not fit must be a long string");

/* Lua neither hashes nor shares a long string when it is made, so the host can fill it afterwards. */
GZ_EXPORT(beginString) char *GzBeginString(lua_State *L, size_t length) {
    TString *string = luaS_createlngstrobj(L, length);
    setsvalue2s(L, L->top.p++, string);
    luaC_checkGC(L);
    return getlngstr(string);
}

GZ_EXPORT(finishString) void GzFinishString(lua_State *L, char *text, size_t length) {}

/* Lua leaves one bit of a table's flags unused, and keeps it. */
#define IS_JSON_ARRAY 0x40
_Static_assert((IS_JSON_ARRAY & (maskflags | BITRAS)) == 0, "the bit must be unused");

GZ_EXPORT(markAsArray) void GzMarkAsArray(lua_State *L, int index) { hvalue(index2value(L, index))->flags |= IS_JSON_ARRAY; }

GZ_EXPORT(isMarkedAsArray) int GzIsMarkedAsArray(lua_State *L, int index) {
    return hvalue(index2value(L, index))->flags & IS_JSON_ARRAY;
}
