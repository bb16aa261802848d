/*
 * Every allocation goes to the host's heap. One that is refused is asked again after a collection, and a second refusal
 * ends the job: it never becomes a Lua error, which a script could catch.
 */
#include "glue.h"

GZ_IMPORT(allocate) void *HostAllocate(size_t size, int kind);
GZ_IMPORT(resize) void *HostResize(void *block, size_t size);
GZ_IMPORT(free) void HostFree(void *block);

volatile GzResizing gzResizing;

/* For a new block, Lua passes its type where the old size would be. The host's kinds are numbered to match. */
static inline void *GzReallocate(void *block, size_t kind, size_t size) {
    if (size != 0) return block == NULL ? HostAllocate(size, kind) : HostResize(block, size);
    if (block != NULL) HostFree(block);
    return NULL;
}

/* Safe in the middle of anything, since it runs no finalizer and moves no stack. */
GZ_EXPORT(collectInPlace) void GzCollectInPlace(void) {
    if (gzRunning != NULL && cantryagain(G(gzRunning->thread))) luaC_fullgc(gzRunning->thread, 1);
}

/* For library functions. If the script has stopped the collector, or a finalizer is running, no finalizers run. */
GZ_EXPORT(collect) void GzCollect(lua_State *L) {
    if (gcrunning(G(L))) luaC_fullgc(L, 0);
    luaC_fullgc(L, 1);
}

/* Memory that a finalizer will free, and that Lua does not count. It brings the next collection nearer. */
void GzNoteHeldElsewhere(size_t bytes) {
    if (gzRunning == NULL) return;
    global_State *g = G(gzRunning->thread);
    if (g->GCdebt <= 0) luaE_setdebt(g, g->GCdebt + (l_mem) bytes);
}

/* The state's `lua_Alloc`. Lua itself calls `GzReallocate`, so this serves the state's first block, and LPeg's code. */
void *GzAllocateOrStop(void *state, void *block, size_t oldSize, size_t size) {
    size_t kind = oldSize == LUA_TTHREAD ? LUA_TTHREAD : LUA_TUSERDATA;
    void *resized = GzReallocate(block, kind, size);
    if (size == 0) return NULL;
    if (size > oldSize) GzNoteHeldElsewhere(size - oldSize);
    if (resized != NULL) return resized;
    GzCollectInPlace();
    return GzReallocate(block, kind, size) ?: (HostOutOfMemory(), NULL);
}

static void *ResizeInLibrary(lua_State *L, void *block, int kind, size_t size) {
    void *resized = GzReallocate(block, kind, size);
    if (resized != NULL || size == 0) return resized;
    GzCollect(L);
    return GzReallocate(block, kind, size) ?: (HostOutOfMemory(), NULL);
}

void *GzResizeBuffer(lua_State *L, void *block, size_t size) { return ResizeInLibrary(L, block, GZ_KIND_BUFFER, size); }

/* The C library allocates nothing but streams. Defining these keeps its own heap out of the module. */
void *malloc(size_t size) {
    GzNoteHeldElsewhere(size);
    return ResizeInLibrary(gzRunning->thread, NULL, GZ_KIND_FILE, size);
}

void free(void *block) { GzReallocate(block, 0, 0); }

/* Whether the running C function was called by the collector, and not by a script that found it in a metatable. */
int GzIsFinalizer(lua_State *L) { return L->ci->previous->callstatus & CIST_FIN; }
