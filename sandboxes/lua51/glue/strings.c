/*
 * Long strings are written in their own blocks. Stock Lua would build each in a buffer as large, and keep that too.
 */
#include "glue.h"

/* While `GzEndString` runs: the text that is in a block already. */
const char *gzBegunString;

/* Room for the text. The collector does not know the block until `GzEndString`, and no error may come between. */
char *GzBeginString(lua_State *L, size_t length) {
    if (length >= MAX_SIZET - sizeof(TString)) luaM_toobig(L);
    GzMakeRoom(L, length);
    return (char *) GzNew(L, STRING, sizeof(TString) + length + 1) + sizeof(TString);
}

/* 5.1 shares all strings, however long. */
TString *GzEndString(lua_State *L, char *text, size_t length) {
    gzBegunString = text;
    TString *string = luaS_newlstr(L, text, length);
    gzBegunString = NULL;
    if (getstr(string) != text) luaM_freemem(L, text - sizeof(TString), sizeof(TString) + length + 1);
    return string;
}

GZ_EXPORT(finishString) void GzFinishString(lua_State *L, char *text, size_t length) {
    setsvalue2s(L, L->top, GzEndString(L, text, length));
    L->top++;
}

#define LANES 4
_Static_assert(GZ_LONG_HASH_BYTES >= LANES * sizeof(uint64_t), "a long string has a whole block");

static inline uint64_t Mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
    return hash ^ hash >> 32;
}

static inline void MixBlock(uint64_t lanes[LANES], const char *block) {
#pragma unroll
    for (int lane = 0; lane < LANES; lane++) {
        uint64_t word;
        memcpy(&word, block + lane * sizeof word, sizeof word);
        lanes[lane] = Mix(lanes[lane], word);
    }
}

/* Of every byte, in lanes that the processor works on at once. The last block may overlap the one before. */
unsigned GzHashLong(const char *text, size_t length) {
    uint64_t lanes[LANES] = {0}, hash = length;
    const char *last = text + length - sizeof lanes;
    for (; text < last; text += sizeof lanes) MixBlock(lanes, text);
    MixBlock(lanes, last);
#pragma unroll
    for (int lane = 0; lane < LANES; lane++) hash = Mix(hash, lanes[lane]);
    return hash;
}

/* `string.rep`. Its count does not wrap at 32 bits. */
int GzRepeat(lua_State *L) {
    size_t length;
    const char *piece = luaL_checklstring(L, 1, &length);
    lua_Integer count = luaL_checkinteger(L, 2);
    if (count <= 0 || length == 0) return lua_pushliteral(L, ""), 1;
    if (count > INT32_MAX / length) return luaL_error(L, "resulting string too large");
    size_t total = length * count;
    luaC_checkGC(L);
    char *text = GzBeginString(L, total);
    memcpy(text, piece, length);
    for (size_t done = length; done < total; done *= 2) memcpy(text + done, text, done < total - done ? done : total - done);
    GzFinishString(L, text, total);
    return 1;
}

/* The strings that are never collected, for the report on holders: the keywords, the events and two more. Then NULL. */
static TString *fixedStrings[64];

void GzFixString(TString *string) {
    static size_t count;
    if (count + 1 == sizeof fixedStrings / sizeof *fixedStrings) __builtin_trap();
    l_setbit(string->tsv.marked, FIXEDBIT);
    fixedStrings[count++] = string;
}
