/*
 * What the debug library may touch. C trusts its own stack slots, its upvalues, the registry and the metatable of a
 * userdata, and the interpreter trusts the state of a loop. A script reaches none of them.
 */
#include "glue.h"

/* Of a local that `lua_getlocal` calls `name`. A hidden one keeps its name, and reads as nil. */
enum GzAccess GzAccessToLocal(lua_State *L, CallInfo *frame, int number, const char *name) {
    /* Arguments in a call hook, and results in a return hook. */
    int isPassed = (frame->callstatus & CIST_TRAN) && number >= frame->u2.transferinfo.ftransfer &&
                   number < frame->u2.transferinfo.ftransfer + frame->u2.transferinfo.ntransfer;
    if (!isLua(frame)) {
        const TValue *function = s2v(frame->func.p);
        int isOwnArgument = ttislcf(function) && fvalue(function) == db_getlocal;
        return isPassed || isOwnArgument ? GZ_READABLE : GZ_HIDDEN;
    }
    if (strcmp(name, "(for state)") == 0) return GZ_READABLE;
    if (strcmp(name, "(temporary)") != 0 || isPassed) return GZ_WRITABLE;
    /* Only below a call is every slot in use. Elsewhere one may still hold what a C function left there. */
    int isCalling = frame != L->ci && !(frame->callstatus & (CIST_HOOKED | CIST_FIN)) &&
                    GET_OPCODE(frame->u.l.savedpc[-1]) == OP_CALL;
    return isCalling ? GZ_WRITABLE : GZ_HIDDEN;
}

/* A table of the script's own, with those entries of the registry that it could reach or use anyway. */
void GzPushRegistry(lua_State *L) {
    static const char *const names[] = {LUA_LOADED_TABLE, LUA_PRELOAD_TABLE, LUA_FILEHANDLE, IO_INPUT, IO_OUTPUT, "_HOOKKEY"};
    luaL_getsubtable(L, LUA_REGISTRYINDEX, "_SHOWN");
    for (int index = 1; index <= LUA_RIDX_LAST; index++) {
        lua_rawgeti(L, LUA_REGISTRYINDEX, index);
        lua_rawseti(L, -2, index);
    }
    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        lua_pushstring(L, names[index]);
        lua_getfield(L, LUA_REGISTRYINDEX, names[index]);
        lua_rawset(L, -3);
    }
}
