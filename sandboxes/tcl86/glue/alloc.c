/*
 * The allocators that are called by name, Tcl's and the C library's, are the host's too. Defining the latter keeps
 * the library's own heap out of the module.
 */
#include "glue.h"

char *Tcl_Alloc(unsigned size) { return ckalloc(size); }
char *Tcl_Realloc(char *block, unsigned size) { return ckrealloc(block, size); }
void Tcl_Free(char *block) { ckfree(block); }
void TclpFree(char *block) { ckfree(block); }
void TclFinalizeMemorySubsystem(void) {}

void *malloc(size_t size) { return ckalloc(size); }
void *realloc(void *block, size_t size) { return ckrealloc(block, size); }
void free(void *block) { ckfree(block); }

void *calloc(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes)) GzTooLarge();
    return memset(ckalloc(bytes), 0, bytes);
}
