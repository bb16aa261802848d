/*
 * Tcl's regular expressions sort many short lists as they are compiled, most of them nearly in reverse order. The C
 * library's smoothsort took a quarter of that time. This is Shell's sort, which needs no memory either.
 */
#include "glue.h"

static void Swap(char *one, char *other, size_t size) {
    size_t at = 0;
    for (uint32_t word; at + sizeof word <= size; at += sizeof word) {
        __builtin_memcpy(&word, one + at, sizeof word);
        __builtin_memcpy(one + at, other + at, sizeof word);
        __builtin_memcpy(other + at, &word, sizeof word);
    }
    for (; at < size; at++) {
        char byte = one[at];
        one[at] = other[at];
        other[at] = byte;
    }
}

void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count < 2) return;
    char *first = items, *last = first + (count - 1) * size;
    if (compare(first, last) > 0) {
        for (char *low = first, *high = last; low < high; low += size, high -= size) Swap(low, high, size);
    }
    size_t gap = 1;
    while (gap < count / 9) gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3) {
        size_t step = gap * size;
        for (char *next = first + step; next <= last; next += size) {
            for (char *at = next; at >= first + step && compare(at - step, at) > 0; at -= step) Swap(at - step, at, size);
        }
    }
}
