/*
 * What the shared glue asks of the collector: see glue.h.
 */
#include "glue.h"

void GzCollectInPlace(void) {
    if (gzRunning != NULL && cantryagain(G(gzRunning->thread))) luaC_fullgc(gzRunning->thread, 1);
}

void GzCollect(lua_State *L) {
    if (gcrunning(G(L))) luaC_fullgc(L, 0);
    luaC_fullgc(L, 1);
}

void GzFinalizeGarbage(lua_State *L) {
    if ((G(L)->gcstp & ~GCSTPUSR) == 0) luaC_fullgc(L, 0);
}

void GzNoteHeldElsewhere(size_t bytes) {
    if (gzRunning == NULL) return;
    global_State *g = G(gzRunning->thread);
    if (g->GCdebt <= 0) luaE_setdebt(g, g->GCdebt + (l_mem) bytes);
}

void *GzResizeBuffer(lua_State *L, void *block, size_t size) { return ResizeInLibrary(L, block, GZ_KIND_BUFFER, size); }

/* Streams, buffers and patterns have finalizers too, but only a table's can be the script's. */
int GzHasFinalizers(lua_State *L) {
    GCObject *lists[] = {G(L)->finobj, G(L)->tobefnz};
    for (int index = 0; index < 2; index++) {
        for (GCObject *object = lists[index]; object != NULL; object = object->next) {
            if (object->tt == LUA_VTABLE) return 1;
        }
    }
    return 0;
}

/* Whether the running C function was called by the collector, and not by a script that found it in a metatable. */
int GzIsFinalizer(lua_State *L) { return L->ci->previous->callstatus & CIST_FIN; }
