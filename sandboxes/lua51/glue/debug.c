/*
 * What the debug library may touch. C trusts its own stack slots, its environment, the registry, and the metatable and
 * environment of a userdata. A script reaches none of them.
 */
#include "glue.h"

/* Of a local that `lua_getlocal` calls `name`. A hidden one keeps its name, and reads as nil. */
enum GzAccess GzAccessToLocal(lua_State *L, CallInfo *frame, int number, const char *name) {
    if (!isLua(frame)) {
        int isOwnArgument = frame != L->base_ci && ci_func(frame)->c.f == db_getlocal;
        return isOwnArgument ? GZ_READABLE : GZ_HIDDEN;
    }
    if (name[0] != '(') return GZ_WRITABLE;
    if (strcmp(name, "(*temporary)") != 0) return GZ_READABLE;
    /* Only below a call is every slot in use. Elsewhere one may still hold what a C function left there. */
    if (frame == L->ci || frame->savedpc == ci_func(frame)->l.p->code) return GZ_HIDDEN;
    Instruction last = frame->savedpc[-1];
    return GET_OPCODE(last) == OP_CALL && frame[1].func == frame->base + GETARG_A(last) ? GZ_WRITABLE : GZ_HIDDEN;
}

/* What `newproxy` makes has no contents. */
static int IsProxy(lua_State *L, int index) { return lua_type(L, index) == LUA_TUSERDATA && lua_objlen(L, index) == 0; }

/* Whether C trusts the value's environment. */
int GzIsOpaque(lua_State *L, int index) {
    return lua_iscfunction(L, index) || (lua_type(L, index) == LUA_TUSERDATA && !IsProxy(L, index));
}

/* Whether the first argument may have the second as its metatable. C knows its own userdata by those in the registry. */
int GzMayHaveMetatable(lua_State *L) {
    if (!IsProxy(L, 1)) return !lua_isuserdata(L, 1);
    for (lua_pushnil(L); lua_next(L, LUA_REGISTRYINDEX); lua_pop(L, 1)) {
        if (lua_rawequal(L, -1, 2)) return 0;
    }
    return 1;
}

/* A table of the script's own, with those entries of the registry that it could reach anyway. */
void GzPushRegistry(lua_State *L) {
    static const char *const names[] = {"_LOADED", LUA_FILEHANDLE};
    luaL_findtable(L, LUA_REGISTRYINDEX, "_SHOWN", 0);
    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        lua_pushstring(L, names[index]);
        lua_getfield(L, LUA_REGISTRYINDEX, names[index]);
        lua_rawset(L, -3);
    }
}

void GzPushThread(lua_State *L, lua_State *thread) {
    setthvalue(L, L->top, thread);
    L->top++;
}

void GzPushWeakKeys(lua_State *L) {
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
}

/* The first level for which `lua_getstack` fails. Each tail call is one. */
int GzCountLevels(lua_State *L) {
    uint64_t count = 0;
    for (CallInfo *frame = L->ci; frame > L->base_ci; frame--) count += 1 + (f_isLua(frame) ? (unsigned) frame->tailcalls : 0);
    return GzSaturate(count);
}

/* As job.c calls it: for the running thread, with no message. */
void luaL_traceback(lua_State *L, lua_State *thread, const char *message, int level) {
    lua_pushcfunction(L, db_errorfb);
    lua_pushliteral(L, "");
    lua_pushinteger(L, level + 1);
    lua_call(L, 2, 1);
    /* Less the line end that follows the message. */
    lua_pushstring(L, lua_tostring(L, -1) + 1);
    lua_remove(L, -2);
}
