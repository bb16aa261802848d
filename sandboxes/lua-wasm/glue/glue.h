/*
 * What the glue's files share. They are compiled together with Lua's (see each Lua's units.ts), so their static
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
#include "version.h"

/* A protected call that is under way. Unlike Lua's own chain of them, this one runs on through coroutines. */
typedef struct GzCall {
    struct GzCall *outer;
    lua_State *thread;
} GzCall;

/* The innermost; the host reads it at any moment. All of a script runs inside one. */
extern GzCall *gzRunning;

/* Each Lua's collector.c has these. */

/* Frees garbage in the middle of anything, since it runs no finalizer and moves no stack. */
GZ_EXPORT(collectInPlace) void GzCollectInPlace(void);
/* For library functions. If the script has stopped the collector, or a finalizer is running, no finalizers run. */
GZ_EXPORT(collect) void GzCollect(lua_State *L);
/* Runs the finalizers of all garbage even if the script has stopped the collector, unless one is running. */
void GzFinalizeGarbage(lua_State *L);
/* Memory that a finalizer will free, and that Lua does not count. It brings the next collection nearer. */
void GzNoteHeldElsewhere(size_t bytes);
/* Whether the script may have set a finalizer that has not run. */
GZ_EXPORT(hasFinalizers) int GzHasFinalizers(lua_State *L);

/* In the registry: the libraries that are globals too, by name. */
#define GZ_GLOBAL_LIBRARIES "_OURS"

/* Makes `call`, of an import that works on the stack of `L`, and raises its error. */
#define GZ_CALL_HOST(L, call) GzFinishHostCall(L, GZ_WHILE_IN_HOST(L, call))
int GzFinishHostCall(lua_State *L, int results);

int luaopen_lpeg(lua_State *L);
int GzOpenBit(lua_State *L);
int GzOpenBit32(lua_State *L);

#endif
