/*
 * Numbers as Lua 5.1 has them on x86-64 Linux, where C leaves the result open.
 */
#include "glue.h"

uint64_t GzToUnsigned(double number) {
    return number >= 0x1p63 ? (uint64_t) GzToInteger(number - 0x1p63) ^ 1ull << 63 : (uint64_t) GzToInteger(number);
}

/* Most numbers are whole, and `LUA_NUMBER_FMT` writes those of up to 14 digits plainly. */
void GzFormatNumber(char *into, double number) {
    int isPlain = fabs(number) < 1e14 && number == trunc(number) && !(number == 0 && signbit(number));
    if (isPlain) GzFormatInteger(into, LUAI_MAXNUMBER2STR, "%lld", (long long) number);
    else snprintf(into, LUAI_MAXNUMBER2STR, LUA_NUMBER_FMT, number);
}

/* `strtod` computes in 128 bits, without the processor's help. Up to 15 plain digits need only one exact division. */
double GzReadNumber(const char *text, char **end) {
    double digits = 0, scale = 1;
    const char *at = text;
    for (; isdigit(*at) && at - text < 15; at++) digits = digits * 10 + (*at - '0');
    if (*at == '.' && at > text) {
        for (at++; isdigit(*at) && at - text < 16; at++, scale *= 10) digits = digits * 10 + (*at - '0');
    }
    if (*at != '\0' || at == text) return strtod(text, end);
    *end = (char *) at;
    return digits / scale;
}

/* The generator of glibc's `rand`, so that a seed gives the numbers that it gives on Linux: each is the sum of two earlier. */
#define LONG_LAG 31
#define SHORT_LAG 3
#define DISCARDED_NUMBERS 310

static struct {
    int32_t seed;
    /* Every job is seeded, and few draw a number, so the first draw fills `recent`. */
    int isFilled;
    uint32_t recent[LONG_LAG];
    int oldest;
} generator;

void GzSeedRandom(int seed) {
    generator.seed = seed;
    generator.isFilled = 0;
}

static uint32_t NextSum(void) {
    int index = generator.oldest;
    generator.oldest = (index + 1) % LONG_LAG;
    return generator.recent[(index + SHORT_LAG) % LONG_LAG] += generator.recent[index];
}

int GzRandom(void) {
    if (!generator.isFilled) {
        int64_t word = generator.seed ?: 1;
        for (int index = 0; index < LONG_LAG; index++) {
            generator.recent[index] = word;
            word = (word * 16807 % INT32_MAX + INT32_MAX) % INT32_MAX;
        }
        generator.oldest = 0;
        generator.isFilled = 1;
        for (int count = 0; count < DISCARDED_NUMBERS; count++) NextSum();
    }
    return NextSum() >> 1;
}
