/*
 * Lua's main loop is compiled twice. This is read before the first copy, which tests for hooks at every instruction as
 * stock Lua does, and runs only once a script has set one.
 *
 * Straight code ends by itself, so both copies are metered only at calls and backward jumps: a step each, and one more
 * for every 64 instructions of the function or the loop.
 */
#define GzSpendOnCall() GzSpend(1 + ((unsigned) ci_func(ci)->p->sizecode >> 6))

/* The host may ask for the line at any step. */
#define GzJumpBack(instructions) \
    { \
        savepc(L); \
        GzSpend(1 + ((unsigned) (instructions) >> 6)); \
        pc -= (instructions); \
    }

/* A tail call ends its caller's frame. If that was the script's main chunk, no other may be left to give a line. */
#define GzNoteTailCall() \
    if (l_unlikely(gzFirstTailCall == NULL) && ci == G(L)->mainthread->base_ci.next) gzFirstTailCall = pc

/* Stock Lua looks for a hook after every jump too, for the sake of signals. */
#undef dojump
#define dojump(ci, i, e) \
    { \
        int forwards = GETARG_sJ(i) + e; \
        if (forwards < e) GzJumpBack(-forwards) \
        else pc += forwards; \
    }

__attribute__((noinline)) static void GzExecuteHooked(lua_State *L, CallInfo *ci);
#define luaV_execute GzExecuteHooked
