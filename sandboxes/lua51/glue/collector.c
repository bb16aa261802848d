/*
 * Keeps garbage from failing a job. Stock 5.1 collects only between operations, and gives up on a refused allocation.
 *
 * Here a refusal is followed by an emergency collection, which runs no finalizer and moves no stack. That is safe at
 * any allocation because the edits in scripts/lua51/memory.ts leave no object that only C holds.
 *
 * It cannot free what waits for a finalizer. So whenever a third of the room is used up, there is a full collection
 * between two operations; and so there is before a long string that would not fit. With the live data under half the
 * limit, that leaves a third of the limit for a table or a stack that grows, which is the most that one can ask for.
 */
#include "glue.h"

/* A shorter string is left to the emergency collection. */
#define LONG_STRING_BYTES 4096

GzCall *gzHostCaller;
int gzMayMove = 1;

/* When `totalbytes` reaches this, the next step is a full collection. */
static lu_mem fullCollectionAt = MAX_LUMEM;

/* The table that is growing, and the key that made it grow. */
static Table *pinnedTable;
static TValue pinnedKey;

void GzPin(Table *table, const TValue *key) {
    pinnedTable = table;
    if (table != NULL) pinnedKey = *key;
}

static int IsStopped(global_State *g) { return g->GCthreshold == MAX_LUMEM; }

/* Hooks are off while a finalizer or a hook runs. */
static int IsFinalizing(lua_State *L) { return !L->allowhook; }

static void BringForward(global_State *g, lu_mem totalBytes) {
    if (totalBytes < fullCollectionAt) fullCollectionAt = totalBytes;
    if (!IsStopped(g) && g->GCthreshold > fullCollectionAt) g->GCthreshold = fullCollectionAt;
}

/* At the end of every cycle. An incremental one leaves garbage, so it never puts the full collection off. */
void GzLimitPause(global_State *g) {
    int halfTheRoom = -HostPaceCollector(-INT32_MAX, 0);
    BringForward(g, g->totalbytes + halfTheRoom / 3 * 2);
}

void GzNoteHeldElsewhere(size_t bytes) {
    if (gzRunning != NULL) BringForward(G(gzRunning->thread), fullCollectionAt > bytes ? fullCollectionAt - bytes : 0);
}

/* Abandons the marking or finishes the sweep. Every object is then white, and no cycle starts before the finalizers. */
void GzSettleCollector(lua_State *L) {
    global_State *g = G(L);
    if (g->gcstate == GCSpause) g->gcstate = GCSfinalize;
    if (g->gcstate == GCSpropagate) {
        g->sweepstrgc = 0;
        g->sweepgc = &g->rootgc;
        g->gcstate = GCSsweepstring;
    }
    while (g->gcstate != GCSfinalize) singlestep(L);
}

/* A whole cycle, up to its finalizers. */
static void MarkAndSweep(lua_State *L, int mayMove) {
    global_State *g = G(L);
    int wasStopped = IsStopped(g);
    gzMayMove = mayMove;
    GzSettleCollector(L);
    markroot(L);
    if (pinnedTable != NULL) {
        markobject(g, pinnedTable);
        markvalue(g, &pinnedKey);
    }
    while (g->gcstate != GCSfinalize) singlestep(L);
    if (g->tmudata == NULL) singlestep(L);
    gzMayMove = 1;
    fullCollectionAt = MAX_LUMEM;
    setthreshold(g);
    if (wasStopped) g->GCthreshold = MAX_LUMEM;
}

static void CollectInEmergency(lua_State *L) {
    MarkAndSweep(L, 0);
    if (G(L)->tmudata != NULL && !IsFinalizing(L)) BringForward(G(L), 0);
}

/* An object is freed in the cycle after its finalizer's. */
static void CollectFully(lua_State *L, void *unused) {
    MarkAndSweep(L, 1);
    if (G(L)->tmudata == NULL) return;
    luaC_callGCTM(L);
    MarkAndSweep(L, 1);
}

__attribute__((noinline)) void *GzCollectAndRetry(lua_State *L, void *block, size_t kind, size_t size) {
    CollectInEmergency(L);
    return GzReallocate(block, kind, size) ?: (HostOutOfMemory(), NULL);
}

/* For the table of strings, which works at any size, and is resized where no collection could run. */
void *GzNewIfRoom(lua_State *L, int kind, size_t size) {
    void *block = HostHasRoom(size) ? GzReallocate(NULL, kind, size) : NULL;
    if (block != NULL) G(L)->totalbytes += size;
    return block;
}

/* Says whether the collector's step is to be left out. */
int GzReplaceStep(lua_State *L) {
    if (GzIsInHost()) return 1;
    if (G(L)->totalbytes < fullCollectionAt || IsFinalizing(L)) return 0;
    CollectFully(L, NULL);
    return 1;
}

/* Only where the collector could take a step. */
void GzMakeRoom(lua_State *L, size_t size) {
    if (size >= LONG_STRING_BYTES && !GzIsInHost() && !HostHasRoom(sizeof(TString) + size + 1)) GzCollect(L);
}

void GzCollectInPlace(void) {
    if (gzRunning != NULL) CollectInEmergency(gzRunning->thread);
}

void GzCollect(lua_State *L) {
    if (IsStopped(G(L)) || IsFinalizing(L)) CollectInEmergency(L);
    else GzFinalizeGarbage(L);
}

/* The host or the C library may be calling, so a finalizer's error is dropped. */
void GzFinalizeGarbage(lua_State *L) {
    if (IsFinalizing(L)) return;
    int wasStopped = IsStopped(G(L));
    if (luaD_pcall(L, CollectFully, NULL, savestack(L, L->top), 0) != 0) L->top--;
    if (wasStopped) G(L)->GCthreshold = MAX_LUMEM;
}

/* Streams and patterns have finalizers too, but only a proxy's can be the script's. Userdata follow the main thread. */
int GzHasFinalizers(lua_State *L) {
    for (GCObject *object = L->next; object != NULL; object = object->gch.next) {
        Udata *userdata = rawgco2u(object);
        if (userdata->uv.len == 0 && fasttm(L, userdata->uv.metatable, TM_GC) != NULL) return 1;
    }
    return G(L)->tmudata != NULL;
}

/* The finalizer that the collector called last, and its argument. */
static GCObject *finalizer, *finalized;

/* Just before that call. */
void GzNoteFinalizer(lua_State *L) {
    finalizer = gcvalue(L->top - 2);
    finalized = gcvalue(L->top - 1);
}

/* Whether the running C function was called by the collector, and not by a script that found it in a metatable. */
int GzIsFinalizer(lua_State *L) {
    int isIt = gcvalue(L->ci->func) == finalizer && gcvalue(L->base) == finalized;
    finalizer = NULL;
    return isIt;
}

/* `fscanf` names it, for a conversion that Lua never asks for. Defining it keeps the C library's heap out. */
void *realloc(void *block, size_t size) { __builtin_trap(); }
