/*
 * A plain integer, without `snprintf`'s parsing and padding.
 */
#include "glue.h"

/* Lua always leaves room for any integer. */
int GzFormatInteger(char *into, size_t room, const char *format, long long value) {
    if (strcmp(format, "%lld") != 0) return snprintf(into, room, format, value);
    char digits[sizeof "-9223372036854775808"], *const end = digits + sizeof digits, *first = end;
    uint64_t rest = value < 0 ? 0 - (uint64_t) value : (uint64_t) value;
    *--first = '\0';
    do *--first = '0' + rest % 10;
    while ((rest /= 10) != 0);
    if (value < 0) *--first = '-';
    memcpy(into, first, end - first);
    return end - first - 1;
}
