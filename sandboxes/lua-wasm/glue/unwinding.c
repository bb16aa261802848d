/*
 * Errors and yields, with no longjmp. A throw names its handler in `gzUnwindingTo`, and the build makes every caller
 * return at once while that is set: see scripts/toolchain/wasm/unwinding.ts.
 */
#include "glue.h"

struct lua_longjmp *volatile gzUnwindingTo;
GzCall *gzRunning;

/* The one function that the build leaves alone. Its own return restores the C stack, which early returns do not. */
__attribute__((noinline)) void GzProtect(
    lua_State *L, struct lua_longjmp *handler, void (*run)(lua_State *, void *), void *data
) {
    GzCall call = {gzRunning, L};
    gzRunning = &call;
    run(L, data);
    gzRunning = call.outer;
    if (gzUnwindingTo == handler) gzUnwindingTo = NULL;
}
