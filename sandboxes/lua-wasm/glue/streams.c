/*
 * C's streams, on the job's files. The C library buffers them, and asks for the rest through the few WASI calls below.
 * The host answers a failure as a negative number, which is Linux's, and that is what `errno` holds.
 */
#include <wasi/api.h>

#include "glue.h"

/* With no path, a file that has no name. */
GZ_IMPORT(open) int HostOpen(const char *path, size_t length, int letter, int isUpdate);
GZ_IMPORT(close) int HostClose(int descriptor);
GZ_IMPORT(read) int HostRead(int descriptor, void *into, size_t room);
GZ_IMPORT(seek) double HostSeek(int descriptor, double offset, int whence);
GZ_IMPORT(errorText) void HostErrorText(int number, char *into, size_t room);

/* More than a stream, its handle and a new file's name take together. */
#define OPENING_BYTES 4096

FILE *GzOpen(const char *path, const char *mode) {
    /*
     * Files that were never closed are garbage that only their finalizers free, and the host cannot run those. They run
     * even if the script has stopped the collector, since the job would end otherwise.
     */
    if (!HostHasRoom(OPENING_BYTES)) GzFinalizeGarbage(gzRunning->thread);
    int descriptor = HostOpen(path, path == NULL ? 0 : strlen(path), mode[0], strchr(mode, '+') != NULL);
    if (descriptor >= 0) return fdopen(descriptor, mode);
    errno = -descriptor;
    return NULL;
}

const char *GzErrorText(int number) {
    static char text[64];
    HostErrorText(number, text, sizeof text);
    return text;
}

#define WASI(name) __imported_wasi_snapshot_preview1_##name

int32_t WASI(fd_read)(int32_t descriptor, const __wasi_iovec_t *parts, size_t count, size_t *total) {
    *total = 0;
    for (const __wasi_iovec_t *part = parts; part < parts + count; part++) {
        int length = part->buf_len == 0 ? 0 : HostRead(descriptor, part->buf, part->buf_len);
        if (length < 0) return -length;
        *total += length;
    }
    return 0;
}

int32_t WASI(fd_write)(int32_t descriptor, const __wasi_ciovec_t *parts, size_t count, size_t *total) {
    *total = 0;
    for (const __wasi_ciovec_t *part = parts; part < parts + count; part++) {
        int length = part->buf_len == 0 ? 0 : HostWrite(descriptor, part->buf, part->buf_len);
        if (length < 0) return -length;
        *total += length;
    }
    /* A file with no name lasts until its stream is finalized. */
    if (descriptor > 2) GzNoteHeldElsewhere(*total);
    return 0;
}

int32_t WASI(fd_seek)(int32_t descriptor, int64_t offset, int32_t whence, uint64_t *position) {
    double found = HostSeek(descriptor, offset, whence);
    if (found < 0) return -found;
    *position = found;
    return 0;
}

int32_t WASI(fd_close)(int32_t descriptor) { return -HostClose(descriptor); }

/* Nothing is a terminal, and the host knows from the start which files are appended to. */
int32_t WASI(fd_fdstat_get)(int32_t descriptor, __wasi_fdstat_t *status) {
    *status = (__wasi_fdstat_t) {.fs_filetype = __WASI_FILETYPE_REGULAR_FILE};
    return 0;
}

int32_t WASI(fd_fdstat_set_flags)(int32_t descriptor, int32_t flags) { return 0; }
