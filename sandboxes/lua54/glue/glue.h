/*
 * What the glue's files share. They are compiled together with Lua's (see scripts/lua54/units.ts), so their static
 * names must differ from each other's and from Lua's.
 */
#ifndef GZ_GLUE_H
#define GZ_GLUE_H

#include "lauxlib.h"
#include "ldebug.h"
#include "ldo.h"
#include "lgc.h"
#include "lopcodes.h"
#include "lstate.h"
#include "lstring.h"
#include "ltable.h"
#include "lualib.h"

/* A protected call that is under way. Unlike Lua's own chain of them, this one runs on through coroutines. */
typedef struct GzCall {
    struct GzCall *outer;
    lua_State *thread;
} GzCall;

/* The innermost; the host reads it at any moment. All of a script runs inside one. */
extern GzCall *gzRunning;

void GzNoteHeldElsewhere(size_t bytes);

/* In the registry: the libraries that are globals too, by name. */
#define GZ_GLOBAL_LIBRARIES "_OURS"

int GzFinishHostCall(lua_State *L, int results);

int luaopen_lpeg(lua_State *L);
int GzOpenBit(lua_State *L);
int GzOpenBit32(lua_State *L);

#endif
