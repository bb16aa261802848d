/*
 * The modules `bit`, as LuaJIT and Lua BitOp have it, and `bit32`, as Lua 5.2 has it. Both work on 32 bits. The results
 * of `bit` are signed, and it counts shifts modulo 32.
 */
#include <math.h>

#include "glue.h"

typedef enum { SIGNED, UNSIGNED } Flavour;

/* `bit` rounds a fraction to the nearest whole number, and `bit32` down. */
static uint32_t BitsAt(lua_State *L, int index, Flavour flavour) {
    if (lua_isinteger(L, index)) return lua_tointeger(L, index);
    double number = luaL_checknumber(L, index);
    double whole = flavour == SIGNED ? rint(number) : floor(number);
    double low = fabs(whole) < 0x1p63 ? whole : fmod(whole, 0x1p32);
    return isnan(low) ? 0 : (int64_t) low;
}

static int PushBits(lua_State *L, uint32_t bits, Flavour flavour) {
    lua_pushinteger(L, flavour == SIGNED ? (lua_Integer) (int32_t) bits : (lua_Integer) bits);
    return 1;
}

/* Only `bit32` takes no arguments. */
#define FOLD(L, flavour, operator, neutral) ({ \
    uint32_t bits = flavour == SIGNED ? BitsAt(L, 1, flavour) : (neutral); \
    for (int index = flavour == SIGNED ? 2 : 1; index <= lua_gettop(L); index++) bits operator BitsAt(L, index, flavour); \
    bits; \
})

/* Defines a function whose result is `expression`, of the first argument `x`. */
#define UNARY(name, flavour, expression) \
    static int name(lua_State *L) { \
        uint32_t x = BitsAt(L, 1, flavour); \
        return PushBits(L, expression, flavour); \
    }

#define COUNT (BitsAt(L, 2, SIGNED) & 31)

static int BitAnd(lua_State *L) { return PushBits(L, FOLD(L, SIGNED, &=, ~0u), SIGNED); }
static int BitOr(lua_State *L) { return PushBits(L, FOLD(L, SIGNED, |=, 0), SIGNED); }
static int BitXor(lua_State *L) { return PushBits(L, FOLD(L, SIGNED, ^=, 0), SIGNED); }
UNARY(BitNormalize, SIGNED, x)
UNARY(BitNot, SIGNED, ~x)
UNARY(BitSwap, SIGNED, __builtin_bswap32(x))
UNARY(BitLeft, SIGNED, x << COUNT)
UNARY(BitRight, SIGNED, x >> COUNT)
UNARY(BitRightSigned, SIGNED, (int32_t) x >> COUNT)
UNARY(BitRotateLeft, SIGNED, __builtin_rotateleft32(x, COUNT))
UNARY(BitRotateRight, SIGNED, __builtin_rotateright32(x, COUNT))

/* A negative number of digits asks for capitals. */
static int BitToHex(lua_State *L) {
    uint32_t bits = BitsAt(L, 1, SIGNED);
    int32_t wanted = lua_isnoneornil(L, 2) ? 8 : BitsAt(L, 2, SIGNED);
    int digits = wanted < -8 || wanted > 8 ? 8 : abs(wanted);
    char text[9];
    snprintf(text, sizeof text, wanted < 0 ? "%08X" : "%08x", bits);
    lua_pushstring(L, text + 8 - digits);
    return 1;
}

int GzOpenBit(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"tobit", BitNormalize}, {"tohex", BitToHex}, {"bnot", BitNot}, {"band", BitAnd}, {"bor", BitOr},
        {"bxor", BitXor}, {"lshift", BitLeft}, {"rshift", BitRight}, {"arshift", BitRightSigned},
        {"rol", BitRotateLeft}, {"ror", BitRotateRight}, {"bswap", BitSwap}, {NULL, NULL},
    };
    GzNewLibrary(L, "bit", functions);
    return 1;
}

/* To the left for a positive count. Whatever is shifted in is `fill`. */
static uint32_t Shifted(uint32_t bits, lua_Integer count, uint32_t fill) {
    if (count >= 0) return count < 32 ? bits << count : 0;
    return count > -32 ? ((uint64_t) fill << 32 | bits) >> -count : fill;
}

/* The count for a shift to the right, kept where it can be negated. */
static lua_Integer Rightwards(lua_State *L) {
    lua_Integer count = luaL_checkinteger(L, 2);
    return count < -32 ? 32 : -count;
}

/* The mask of the field whose first bit and width are the arguments from `index` on. */
static uint32_t FieldAt(lua_State *L, int index) {
    lua_Integer first = luaL_checkinteger(L, index), width = luaL_optinteger(L, index + 1, 1);
    luaL_argcheck(L, first >= 0, index, "field cannot be negative");
    luaL_argcheck(L, width > 0, index + 1, "width must be positive");
    if (width > 32 - first) luaL_error(L, "trying to access non-existent bits");
    return ~0u >> (32 - width) << first;
}

static int Bit32And(lua_State *L) { return PushBits(L, FOLD(L, UNSIGNED, &=, ~0u), UNSIGNED); }
static int Bit32Or(lua_State *L) { return PushBits(L, FOLD(L, UNSIGNED, |=, 0), UNSIGNED); }
static int Bit32Xor(lua_State *L) { return PushBits(L, FOLD(L, UNSIGNED, ^=, 0), UNSIGNED); }
UNARY(Bit32Not, UNSIGNED, ~x)
UNARY(Bit32Left, UNSIGNED, Shifted(x, luaL_checkinteger(L, 2), 0))
UNARY(Bit32Right, UNSIGNED, Shifted(x, Rightwards(L), 0))
UNARY(Bit32RightSigned, UNSIGNED, Shifted(x, Rightwards(L), (int32_t) x >> 31))
UNARY(Bit32RotateLeft, UNSIGNED, __builtin_rotateleft32(x, luaL_checkinteger(L, 2)))
UNARY(Bit32RotateRight, UNSIGNED, __builtin_rotateright32(x, luaL_checkinteger(L, 2)))

static int Bit32Test(lua_State *L) {
    lua_pushboolean(L, FOLD(L, UNSIGNED, &=, ~0u) != 0);
    return 1;
}

static int Bit32Extract(lua_State *L) {
    uint32_t bits = BitsAt(L, 1, UNSIGNED), field = FieldAt(L, 2);
    return PushBits(L, (bits & field) >> __builtin_ctz(field), UNSIGNED);
}

static int Bit32Replace(lua_State *L) {
    uint32_t bits = BitsAt(L, 1, UNSIGNED), value = BitsAt(L, 2, UNSIGNED), field = FieldAt(L, 3);
    return PushBits(L, (bits & ~field) | (value << __builtin_ctz(field) & field), UNSIGNED);
}

int GzOpenBit32(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"bnot", Bit32Not}, {"band", Bit32And}, {"bor", Bit32Or}, {"bxor", Bit32Xor}, {"btest", Bit32Test},
        {"lshift", Bit32Left}, {"rshift", Bit32Right}, {"arshift", Bit32RightSigned}, {"lrotate", Bit32RotateLeft},
        {"rrotate", Bit32RotateRight}, {"extract", Bit32Extract}, {"replace", Bit32Replace}, {NULL, NULL},
    };
    GzNewLibrary(L, "bit32", functions);
    return 1;
}
