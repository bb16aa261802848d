/*
 * The standard channels, and channels that read a file. None of them ever has to wait.
 */
#include "glue.h"

typedef struct Stream {
    Tcl_Channel channel;
    int source; /* The host's file, or 0, 1 or 2 for a standard channel. */
    int offset;
    int watchedEvents;
    Tcl_TimerToken timer;
} Stream;

static void WatchStream(ClientData data, int events);

static void AnnounceReady(ClientData data) {
    Stream *stream = data;
    stream->timer = NULL;
    /* First, since a handler may close the channel. */
    WatchStream(stream, stream->watchedEvents);
    Tcl_NotifyChannel(stream->channel, stream->watchedEvents);
}

static void WatchStream(ClientData data, int events) {
    Stream *stream = data;
    stream->watchedEvents = events & (TCL_READABLE | TCL_WRITABLE);
    if (stream->watchedEvents != 0 && stream->timer == NULL) {
        stream->timer = Tcl_CreateTimerHandler(0, AnnounceReady, stream);
    } else if (stream->watchedEvents == 0 && stream->timer != NULL) {
        Tcl_DeleteTimerHandler(stream->timer);
        stream->timer = NULL;
    }
}

static int CloseStream(ClientData stream, Tcl_Interp *interp) {
    WatchStream(stream, 0);
    ckfree(stream);
    return 0;
}

static int NoHandle(ClientData stream, int direction, ClientData *handle) { return TCL_ERROR; }
static int ReadStandard(ClientData stream, char *into, int length, int *error) { return HostReadInput(into, length); }

static int WriteStandard(ClientData stream, const char *bytes, int length, int *error) {
    HostWriteOutput(((Stream *) stream)->source, bytes, length);
    return length;
}

static int ReadFile(ClientData data, char *into, int length, int *error) {
    Stream *stream = data;
    int count = HostFileRead(stream->source, stream->offset, into, length);
    stream->offset += count;
    return count;
}

static int SeekFile(ClientData data, long offset, int whence, int *error) {
    Stream *stream = data;
    offset += whence == SEEK_END ? HostFileSize(stream->source) : whence == SEEK_CUR ? stream->offset : 0;
    if (offset >= 0 && offset <= INT_MAX) return stream->offset = offset;
    *error = EINVAL;
    return -1;
}

const Tcl_ChannelType gzStandardChannel = {
    .typeName = "file", .version = TCL_CHANNEL_VERSION_5, .closeProc = CloseStream, .inputProc = ReadStandard,
    .outputProc = WriteStandard, .watchProc = WatchStream, .getHandleProc = NoHandle,
};

static const Tcl_ChannelType fileChannel = {
    .typeName = "file", .version = TCL_CHANNEL_VERSION_5, .closeProc = CloseStream, .inputProc = ReadFile,
    .seekProc = SeekFile, .watchProc = WatchStream, .getHandleProc = NoHandle,
};

static Tcl_Channel OpenStream(const Tcl_ChannelType *type, const char *name, int source, int direction) {
    Stream *stream = ckalloc(sizeof *stream);
    *stream = (Stream) {.source = source};
    return stream->channel = Tcl_CreateChannel(type, name, stream, direction);
}

Tcl_Channel TclpGetDefaultStdChannel(int type) {
    static const char *const names[] = {"stdin", "stdout", "stderr"};
    int number = type == TCL_STDIN ? 0 : type == TCL_STDOUT ? 1 : 2;
    Tcl_Channel channel = OpenStream(&gzStandardChannel, names[number], number, number ? TCL_WRITABLE : TCL_READABLE);
    Tcl_SetChannelOption(NULL, channel, "-translation", "auto");
    Tcl_SetChannelOption(NULL, channel, "-buffering", type == TCL_STDERR ? "none" : "line");
    return channel;
}

Tcl_Channel TclpOpenFileChannel(Tcl_Interp *interp, Tcl_Obj *path, int mode, int permissions) {
    static unsigned nextNumber = 3;
    int file = GzFindFile(Tcl_FSGetNativePath(path));
    if (mode & (O_WRONLY | O_CREAT | O_TRUNC)) {
        errno = EROFS;
    } else if (file >= 0 && HostFileSize(file) < 0) {
        errno = EISDIR;
    } else if (file >= 0) {
        char name[sizeof "file" + TCL_INTEGER_SPACE];
        snprintf(name, sizeof name, "file%u", nextNumber++);
        return OpenStream(&fileChannel, name, file, TCL_READABLE);
    }
    if (interp != NULL) {
        const char *reason = Tcl_PosixError(interp);
        Tcl_SetObjResult(interp, Tcl_ObjPrintf("couldn't open \"%s\": %s", TclGetString(path), reason));
    }
    return NULL;
}
