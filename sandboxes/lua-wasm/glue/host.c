/*
 * Functions that are written in TypeScript. What their stack needs beyond Lua's API is in each Lua's values.c.
 */
#include "glue.h"

/* Answers how many results it has pushed; or -1, with a message pushed. */
GZ_IMPORT(call) int HostCall(lua_State *L, int slot);

int GzFinishHostCall(lua_State *L, int results) {
    if (results >= 0) return results;
    luaL_where(L, 1);
    lua_insert(L, -2);
    lua_concat(L, 2);
    return lua_error(L);
}

/* Each has a C function of its own, since one with an upvalue would take memory from every job. */
#define EIGHT_SLOTS(each, high) \
    each(high##0) each(high##1) each(high##2) each(high##3) each(high##4) each(high##5) each(high##6) each(high##7)
#define ALL_SLOTS(each) \
    EIGHT_SLOTS(each, 00) EIGHT_SLOTS(each, 01) EIGHT_SLOTS(each, 02) EIGHT_SLOTS(each, 03) EIGHT_SLOTS(each, 04) \
    EIGHT_SLOTS(each, 05) EIGHT_SLOTS(each, 06) EIGHT_SLOTS(each, 07) EIGHT_SLOTS(each, 010) EIGHT_SLOTS(each, 011)
#define DEFINE_SLOT(octal) static int Slot##octal(lua_State *L) { return CallSlot(L, octal); }
#define NAME_SLOT(octal) Slot##octal,

__attribute__((noinline)) static int CallSlot(lua_State *L, int slot) { return GZ_CALL_HOST(L, HostCall(L, slot)); }
ALL_SLOTS(DEFINE_SLOT)
static const lua_CFunction hostFunctions[] = {ALL_SLOTS(NAME_SLOT)};

/* Answers 0 if there is no such slot. */
GZ_EXPORT(pushHostFunction) int GzPushHostFunction(lua_State *L, size_t slot) {
    if (slot >= sizeof hostFunctions / sizeof *hostFunctions) return 0;
    lua_pushcfunction(L, hostFunctions[slot]);
    return 1;
}

/* `callCaller` in host-library.ts. */
GZ_IMPORT(callCaller) int HostCallCaller(lua_State *L);

static int CallCaller(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    GZ_CALL_HOST(L, HostCallCaller(L));
    return lua_toboolean(L, -2) ? 1 : lua_error(L);
}

/* Replaces the name on top with the caller's function of that name. */
GZ_EXPORT(bindCallerFunction) void GzBindCallerFunction(lua_State *L) { lua_pushcclosure(L, CallCaller, 1); }

/* Where the host puts a short string on its way in, and finds the length of one on its way out. */
static char scratch[768];
static size_t scratchLength;
