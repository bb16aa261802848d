/*
 * Lua's main loop is compiled twice. This is read before the first copy, which tests for hooks at every instruction as
 * stock Lua does, and runs only once a script has set one.
 *
 * Straight code ends by itself, so both copies are metered only at calls and backward jumps: a step each, and one more
 * for every 64 instructions of the function or the loop.
 */
#define GzSpendOnCall() GzSpend(1 + ((unsigned) curr_func(L)->l.p->sizecode >> 6))

/* The host may ask for the line at any step. */
#undef dojump
#define dojump(L, pc, instructions) \
    { \
        int forwards = (instructions); \
        if (forwards < 0) { \
            L->savedpc = pc; \
            GzSpend(1 + ((unsigned) -forwards >> 6)); \
        } \
        pc += forwards; \
    }

/* A tail call ends its caller's frame. If that was the script's main chunk, no other may be left to give a line. */
#define GzNoteTailCall() \
    if (gzFirstTailCall == NULL && L->ci == G(L)->mainthread->base_ci + 1) gzFirstTailCall = pc

/* Stock 5.1 calls a function for every index and comparison. These settle the usual cases in place, as 5.4 does. */
__attribute__((always_inline)) static TValue *FindSlot(const TValue *table, const TValue *key) {
    if (!ttistable(table)) return NULL;
    if (ttisstring(key)) return (TValue *) luaH_getstr(hvalue(table), rawtsvalue(key));
    if (!ttisnumber(key)) return NULL;
    int index;
    lua_number2int(index, nvalue(key));
    int isInArray = cast_num(index) == nvalue(key) && (unsigned) index - 1 < (unsigned) hvalue(table)->sizearray;
    return isInArray ? &hvalue(table)->array[index - 1] : NULL;
}

#define GzGet(table, key) \
    { \
        TValue *from = (table), *at = (key), *slot = FindSlot(from, at); \
        if (slot != NULL && (!ttisnil(slot) || hvalue(from)->metatable == NULL)) setobj2s(L, ra, slot) \
        else Protect(luaV_gettable(L, from, at, ra)) \
    }

/* A table that grows is a reason to collect: see collector.c. */
#define GzSet(table, key, value) \
    { \
        TValue *into = (table), *at = (key), *given = (value), *slot = FindSlot(into, at); \
        if (slot != NULL && (!ttisnil(slot) || (ttisnumber(at) && hvalue(into)->metatable == NULL))) { \
            setobj2t(L, slot, given); \
            luaC_barriert(L, hvalue(into), given); \
        } else { \
            Protect(luaV_settable(L, into, at, given); luaC_checkGC(L)) \
        } \
    }

#define GzJumpIf(isQuick, quickly, slowly) \
    { \
        int holds; \
        if (isQuick) holds = (quickly); \
        else Protect(holds = (slowly)) \
        if (holds == GETARG_A(i)) dojump(L, pc, GETARG_sBx(*pc)) \
    }

#define GzCompare(operator, function) \
    { \
        TValue *rb = RKB(i), *rc = RKC(i); \
        GzJumpIf(ttisnumber(rb) && ttisnumber(rc), nvalue(rb) operator nvalue(rc), function(L, rb, rc)) \
    }

#define GzCompareEqual() \
    GzJumpIf( \
        ttype(rb) != ttype(rc) || ttisnumber(rb) || ttisstring(rb), \
        ttype(rb) == ttype(rc) && (ttisnumber(rb) ? nvalue(rb) == nvalue(rc) : gcvalue(rb) == gcvalue(rc)), \
        luaV_equalval(L, rb, rc) \
    )

/* `trap` says that the instruction may have set a hook. */
#undef Protect
#define Protect(statement) \
    { \
        L->savedpc = pc; \
        { statement; } \
        base = L->base; \
        trap = 1; \
    }

#define GZ_IS_HOOKED 1
#define GzLookForHook()
#define GzNextInstruction() continue

__attribute__((noinline)) static void GzExecuteHooked(lua_State *L, int nexeccalls);
#define luaV_execute GzExecuteHooked
