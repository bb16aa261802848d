/*
 * Cuts the C library off from WASI, so that the module imports none of it. Tcl has channels of its own, and uses C's
 * streams and `exit` only as it dies.
 */
#include "glue.h"

char *getenv(const char *name) {
    int length, index = TclpFindVariable(name, &length);
    return index < 0 ? NULL : strchr(environ[index], '=') + 1;
}

void abort(void) { Tcl_Panic("abort"); }

#define WASI(name) __imported_wasi_snapshot_preview1_##name
void WASI(proc_exit)(int32_t code) { Tcl_Panic("exit %d", code); }
int32_t WASI(fd_close)(int32_t file) { return EBADF; }
int32_t WASI(fd_fdstat_get)(int32_t file, int32_t status) { return EBADF; }
int32_t WASI(fd_seek)(int32_t file, int64_t offset, int32_t whence, int32_t position) { return EBADF; }
int32_t WASI(fd_write)(int32_t file, int32_t parts, int32_t count, int32_t written) { return EBADF; }
