/*
 * Compiles source that lies on the host, and finds modules. Lua reads a source a piece at a time, so it takes none of
 * the job's memory.
 */
#include <stdio_ext.h>

#include "glue.h"

/* The host keeps a stack of sources, since a finalizer may `require` a module while another is being compiled. */
GZ_IMPORT(readSource) size_t HostReadSource(char *into, size_t room);
GZ_IMPORT(dropSource) void HostDropSource(void);
/* These put a source on that stack. The first answers 0, or a negative error. */
GZ_IMPORT(offerFile) int HostOfferFile(const char *path, size_t length);
GZ_IMPORT(offerStdin) void HostOfferStdin(const char *readAhead, size_t length);

#define PIECE_BYTES 1024

static const char *ReadPiece(lua_State *L, void *piece, size_t *length) {
    *length = HostReadSource(piece, PIECE_BYTES);
    return piece;
}

/* Replaces the chunk's name, on top of the stack, with its function or a message. */
GZ_EXPORT(compile) int GzCompile(lua_State *L, const char *mode) {
    char piece[PIECE_BYTES];
    int status = GzLoad(L, ReadPiece, piece, lua_tostring(L, -1), mode);
    HostDropSource();
    lua_remove(L, -2);
    return status;
}

int luaL_loadfilex(lua_State *L, const char *path, const char *mode) {
    if (path == NULL) {
        size_t length = 0;
        lua_pushliteral(L, "=stdin");
        const char *readAhead = __freadptr(stdin, &length);
        HostOfferStdin(readAhead, length);
        __fpurge(stdin);
        return GzCompile(L, mode);
    }
    lua_pushfstring(L, "@%s", path);
    int error = -HostOfferFile(path, strlen(path));
    if (error == 0) return GzCompile(L, mode);
    lua_pop(L, 1);
    lua_pushfstring(L, "cannot %s %s: %s", error == GZ_EISDIR ? "read" : "open", path, strerror(error));
    return LUA_ERRFILE;
}

/* Its upvalues are a module's chunk and the host's functions for it; or the module itself. */
static int LoadBuiltIn(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    if (lua_isnone(L, lua_upvalueindex(2))) return 1;
    lua_pushvalue(L, lua_upvalueindex(2));
    lua_pushvalue(L, 1);
    lua_call(L, 2, 1);
    return 1;
}

/* Answers as a searcher does, but 0 to go on with `package.path`. */
GZ_IMPORT(findModule) int HostFindModule(lua_State *L);
/* Answers how many upvalues it has pushed for `LoadBuiltIn`, or 0. */
GZ_IMPORT(findBuiltIn) int HostFindBuiltIn(lua_State *L);

/* The first part of the searcher for Lua files. */
int GzFindModule(lua_State *L) { return GZ_CALL_HOST(L, HostFindModule(L)); }

/* A searcher that follows the job's own files, and says nothing if it fails. */
int GzFindBuiltIn(lua_State *L) {
    static const luaL_Reg inC[] = {{"lpeg", luaopen_lpeg}, {"bit", GzOpenBit}, {"bit32", GzOpenBit32}};
    const char *name = luaL_checkstring(L, 1);
    for (size_t index = 0; index < sizeof inC / sizeof *inC; index++) {
        if (strcmp(name, inC[index].name) != 0) continue;
        lua_pushcfunction(L, inC[index].func);
        return 1;
    }
    lua_getfield(L, LUA_REGISTRYINDEX, GZ_GLOBAL_LIBRARIES);
    lua_getfield(L, -1, name);
    int upvalues = lua_isnil(L, -1) ? GZ_CALL_HOST(L, HostFindBuiltIn(L)) : 1;
    if (upvalues == 0) return 0;
    lua_pushcclosure(L, LoadBuiltIn, upvalues);
    return 1;
}
