/*
 * Every allocation goes to the host's heap. One that is refused is asked again after a collection, and a second refusal
 * ends the job: it never becomes a Lua error, which a script could catch.
 */
#include "glue.h"

GZ_IMPORT(allocate) void *HostAllocate(size_t size, int kind);
GZ_IMPORT(resize) void *HostResize(void *block, size_t size);
GZ_IMPORT(free) void HostFree(void *block);

volatile GzResizing gzResizing;

/* For a new block, Lua passes its type or a kind where the old size would be. The host's kinds are numbered to match. */
static inline void *GzReallocate(void *block, size_t kind, size_t size) {
    if (size != 0) return block == NULL ? HostAllocate(size, kind) : HostResize(block, size);
    if (block != NULL) HostFree(block);
    return NULL;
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

/* The C library allocates nothing but streams. Defining these keeps its own heap out of the module. */
void *malloc(size_t size) {
    GzNoteHeldElsewhere(size);
    return ResizeInLibrary(gzRunning->thread, NULL, GZ_KIND_FILE, size);
}

void free(void *block) { GzReallocate(block, 0, 0); }
