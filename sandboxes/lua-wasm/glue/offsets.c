/*
 * What the host must know of this build's memory, by the names in offsets.ts. Each Lua's offsets.h goes on with the list.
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
        FIELD(frameFunction, CallInfo, func),
        FIELD(closurePrototype, LClosure, p),
        FIELD(prototypeCode, Proto, code),
        FIELD(prototypeCodeLength, Proto, sizecode),
        FIELD(prototypeChildren, Proto, p),
        FIELD(prototypeChildCount, Proto, sizep),
        FIELD(prototypeLineDefined, Proto, linedefined),
        FIELD(prototypeSource, Proto, source),
        {"opcodeMask", MASK1(SIZE_OP, POS_OP)},
        {"closureOpcode", OP_CLOSURE},
        {"closureIndexShift", POS_Bx},
        {"resizing", (intptr_t) &gzResizing},
        FIELD(resizingTable, GzResizing, table),
        FIELD(resizingOther, GzResizing, other),
        {"valueBytes", sizeof(TValue)},
        FIELD(tableArray, Table, array),
        FIELD(tableNodes, Table, node),
        FIELD(tableMetatable, Table, metatable),
        {"nodeBytes", sizeof(Node)},
        FIELD(closureUpvalues, LClosure, upvals),
        FIELD(cClosureUpvalues, CClosure, upvalue),
        FIELD(upvalueSlot, UpVal, v),
        FIELD(prototypeConstants, Proto, k),
        FIELD(prototypeUpvalues, Proto, upvalues),
        FIELD(prototypeLocals, Proto, locvars),
        FIELD(prototypeLocalCount, Proto, sizelocvars),
        {"localBytes", sizeof(LocVar)},
        FIELD(localName, LocVar, varname),
        FIELD(localStart, LocVar, startpc),
        FIELD(localEnd, LocVar, endpc),
        FIELD(threadGlobal, lua_State, l_G),
        FIELD(threadStack, lua_State, stack),
        FIELD(threadTop, lua_State, top),
        FIELD(threadOpenUpvalues, lua_State, openupval),
        FIELD(frameTop, CallInfo, top),
        FIELD(globalStrings, global_State, strt.hash),
        FIELD(globalRegistry, global_State, l_registry),
        FIELD(globalModeName, global_State, tmname[TM_MODE]),
        FIELD(globalMetatables, global_State, mt),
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
#include "offsets.h"
        {NULL},
    };
    return offsets;
}

/* What the caller of a frame's function calls it, or NULL. It only reads. */
GZ_EXPORT(nameOfFrame) const char *GzNameOfFrame(lua_State *L, CallInfo *frame) {
    const char *name;
    return getfuncname(L, frame, &name) == NULL ? NULL : name;
}
