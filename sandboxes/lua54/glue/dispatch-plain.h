/*
 * Read before the second copy of the main loop, which runs while there is no hook. Its `trap` is 0 at the start of every
 * instruction, so the compiler drops the test from all that cannot move the stack or set a hook. When it finds a hook,
 * the first copy takes over from the same instruction.
 */
#undef luaV_execute

#define luaG_tracecall(L) \
    ({ \
        if (L->hookmask) return GzExecuteHooked(L, ci); \
        0; \
    })

#undef vmfetch
#define vmfetch() \
    { \
        if (0) { \
        trapped: \
            if (L->hookmask) return savepc(L), GzExecuteHooked(L, ci); \
            ci->u.l.trap = 0; \
            updatebase(ci); \
        } \
        trap = 0; \
        i = *(pc++); \
    }

#undef vmbreak
#define vmbreak \
    if (l_unlikely(trap)) goto trapped; \
    break
