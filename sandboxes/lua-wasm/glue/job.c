/*
 * The state that every job starts from, and the run of one script in it (see interpreter.ts).
 */
#include <stdio_ext.h>

#include "glue.h"

/* The error's message is on top of the stack, above its traceback. */
GZ_IMPORT(noteError) void HostNoteError(lua_State *L);

const void *gzFirstTailCall;

GZ_EXPORT(newState) lua_State *GzNewState(void) {
    /* A later `setvbuf` cannot give it a buffer again. */
    setvbuf(stdout, NULL, _IONBF, 0);
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    return L;
}

/* Takes the table on top, which `GzFindBuiltIn` will search. */
GZ_EXPORT(keepLibraries) void GzKeepLibraries(lua_State *L) { lua_setfield(L, LUA_REGISTRYINDEX, GZ_GLOBAL_LIBRARIES); }

/* An image's script waits in the registry, compiled. This takes it from the top. */
GZ_EXPORT(keepScript) void GzKeepScript(lua_State *L) { lua_setfield(L, LUA_REGISTRYINDEX, "_SCRIPT"); }
GZ_EXPORT(pushScript) void GzPushScript(lua_State *L) { lua_getfield(L, LUA_REGISTRYINDEX, "_SCRIPT"); }

/* Drops what an image must not hand on to the next job. */
GZ_EXPORT(forgetJob) void GzForgetJob(void) {
    gzFirstTailCall = NULL;
    __fpurge(stdin);
    clearerr(stdin);
}

/* The message handler, which runs while the failed frames still stand. It words errors as `lua` does. */
static int NoteError(lua_State *L) {
    lua_settop(L, 1);
    luaL_traceback(L, L, NULL, 1);
    if (lua_isstring(L, 1)) {
        lua_pushvalue(L, 1);
    } else if (!luaL_callmeta(L, 1, "__tostring") || lua_type(L, -1) != LUA_TSTRING) {
        lua_settop(L, 2);
        lua_pushfstring(L, "(error object is a %s value)", luaL_typename(L, 1));
    }
    HostNoteError(L);
    lua_settop(L, 1);
    return 1;
}

GZ_EXPORT(pushErrorHandler) void GzPushErrorHandler(lua_State *L) { lua_pushcfunction(L, NoteError); }

static void FlushAll(lua_State *L, void *unused) { fflush(NULL); }

/* As C's `exit` does, for files that were left open. It is protected only so that it may collect garbage. */
GZ_EXPORT(flushFiles) void GzFlushFiles(lua_State *L) { luaD_rawrunprotected(L, FlushAll, NULL); }

/* After `os.exit`, the calls that it left are over. */
GZ_EXPORT(closeState) void GzCloseState(lua_State *L) {
    gzRunning = NULL;
    lua_close(L);
}
