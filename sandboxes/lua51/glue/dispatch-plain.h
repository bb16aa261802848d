/*
 * Read before the second copy of the main loop, which runs while no hook counts lines or instructions. Its `trap` is 0
 * at the start of every instruction, so the compiler drops the test from all that run no other code. When it finds a
 * hook, the first copy takes over from the next instruction.
 */
#undef luaV_execute

#undef GZ_IS_HOOKED
#define GZ_IS_HOOKED 0

#define GzHasHook() __builtin_expect(L->hookmask & (LUA_MASKLINE | LUA_MASKCOUNT), 0)

#undef GzLookForHook
#define GzLookForHook() \
    if (GzHasHook()) { \
    hooked: \
        return GzExecuteHooked(L, nexeccalls); \
    }

#undef GzNextInstruction
#define GzNextInstruction() \
    if (trap && GzHasHook()) { \
        L->savedpc = pc; \
        goto hooked; \
    } \
    continue
