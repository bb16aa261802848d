/*
 * What the host must know of this build's memory, by the names in offsets.ts.
 */
#include "glue.h"

typedef struct Offset {
    const char *name;
    intptr_t value;
} Offset;

#define FIELD(name, type, field) {#name, offsetof(type, field)}

/* Ends with an empty entry. */
GZ_EXPORT(offsets) const Offset *GzOffsets(void) {
    static const Offset offsets[] = {
        {"running", (intptr_t) &gzRunning},
        {"firstTailCall", (intptr_t) &gzFirstTailCall},
        FIELD(callOuter, GzCall, outer),
        FIELD(callThread, GzCall, thread),
        FIELD(threadFrame, lua_State, ci),
        FIELD(threadFirstFrame, lua_State, base_ci),
        FIELD(frameFunction, CallInfo, func),
        FIELD(framePrevious, CallInfo, previous),
        FIELD(frameNext, CallInfo, next),
        FIELD(frameSavedPc, CallInfo, u.l.savedpc),
        FIELD(frameStatus, CallInfo, callstatus),
        {"frameIsC", CIST_C},
        {"frameIsTailCall", CIST_TAIL},
        FIELD(valuePointer, TValue, value_),
        FIELD(valueTag, TValue, tt_),
        {"luaClosureTag", ctb(LUA_VLCL)},
        FIELD(closurePrototype, LClosure, p),
        FIELD(prototypeCode, Proto, code),
        FIELD(prototypeCodeLength, Proto, sizecode),
        FIELD(prototypeChildren, Proto, p),
        FIELD(prototypeChildCount, Proto, sizep),
        FIELD(prototypeLineDefined, Proto, linedefined),
        FIELD(prototypeLineDeltas, Proto, lineinfo),
        FIELD(prototypeAnchors, Proto, abslineinfo),
        FIELD(prototypeAnchorCount, Proto, sizeabslineinfo),
        FIELD(prototypeSource, Proto, source),
        FIELD(anchorPc, AbsLineInfo, pc),
        FIELD(anchorLine, AbsLineInfo, line),
        {"anchorBytes", sizeof(AbsLineInfo)},
        {"anchorSpacing", MAXIWTHABS},
        {"opcodeMask", MASK1(SIZE_OP, POS_OP)},
        {"closureOpcode", OP_CLOSURE},
        {"closureIndexShift", POS_Bx},
        FIELD(stringTag, TString, tt),
        {"shortStringTag", LUA_VSHRSTR},
        FIELD(stringShortLength, TString, shrlen),
        FIELD(stringLongLength, TString, u.lnglen),
        FIELD(stringText, TString, contents),
        {"scratch", (intptr_t) scratch},
        {"scratchBytes", sizeof scratch},
        {"scratchLength", (intptr_t) &scratchLength},
        FIELD(second, struct tm, tm_sec),
        FIELD(minute, struct tm, tm_min),
        FIELD(hour, struct tm, tm_hour),
        FIELD(day, struct tm, tm_mday),
        FIELD(month, struct tm, tm_mon),
        FIELD(year, struct tm, tm_year),
        FIELD(weekDay, struct tm, tm_wday),
        FIELD(yearDay, struct tm, tm_yday),
        {NULL},
    };
    return offsets;
}

/* What the caller of a frame's function calls it, or NULL. It only reads. */
GZ_EXPORT(nameOfFrame) const char *GzNameOfFrame(lua_State *L, CallInfo *frame) {
    const char *name;
    return getfuncname(L, frame, &name) == NULL ? NULL : name;
}
