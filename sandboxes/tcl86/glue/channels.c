/*
 * The standard channels, and channels on files. None of them ever has to wait.
 */
#include "glue.h"

typedef struct Stream {
    Tcl_Channel channel;
    int file; /* A descriptor; 0, 1 or 2 for a standard channel. */
    struct Stream *next, **link; /* Its place in `unflushed`. `link` is NULL once it has none. */
    int watchedEvents;
    Tcl_TimerToken timer;
} Stream;

/* The streams that the end of the script has yet to flush, newest first. */
static Stream *unflushed;

static void Delist(Stream *stream) {
    if (stream->link == NULL) return;
    *stream->link = stream->next;
    if (stream->next != NULL) stream->next->link = stream->link;
    stream->link = NULL;
}

static void Enlist(Stream *stream) {
    stream->next = unflushed;
    stream->link = &unflushed;
    if (unflushed != NULL) unflushed->link = &stream->next;
    unflushed = stream;
}

/* Between the jobs of an image, channels stay as they are, with their transforms. Flushing one may close any other. */
void GzSuspendChannels(void) {
    static Stream *waiting;
    if ((waiting = unflushed) != NULL) waiting->link = &waiting;
    unflushed = NULL;
    for (Stream *stream; (stream = waiting) != NULL;) {
        Tcl_Channel channel = stream->channel;
        Delist(stream);
        Enlist(stream);
        if (stream->file == STDIN_FILENO) GzForgetInput(channel);
        else if (Tcl_GetChannelMode(channel) & TCL_WRITABLE && Tcl_OutputBuffered(channel) > 0) Tcl_Flush(channel);
    }
}

/* A transform may hold bytes back until it is popped, and popping one runs a script, which may close any channel. */
void GzFlushChannels(void) {
    for (Stream *stream; (stream = unflushed) != NULL;) {
        Tcl_Channel channel = stream->channel;
        int writes = Tcl_GetChannelMode(channel) & TCL_WRITABLE;
        int isStacked = Tcl_GetStackedChannel(Tcl_GetTopChannel(channel)) != NULL;
        if (writes && isStacked && (Tcl_UnstackChannel(NULL, channel) == TCL_OK || unflushed != stream)) continue;
        Delist(stream);
        if (writes && Tcl_OutputBuffered(channel) > 0) Tcl_Flush(channel);
    }
}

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

static int CloseStream(ClientData data, Tcl_Interp *interp) {
    Stream *stream = data;
    WatchStream(stream, 0);
    Delist(stream);
    if (stream->file > STDERR_FILENO) close(stream->file);
    ckfree(stream);
    return 0;
}

static int NoHandle(ClientData stream, int direction, ClientData *handle) { return TCL_ERROR; }
static int ReadStandard(ClientData stream, char *into, int length, int *error) { return HostReadInput(into, length); }

static int WriteStandard(ClientData stream, const char *bytes, int length, int *error) {
    HostWriteOutput(((Stream *) stream)->file, bytes, length);
    return length;
}

/* A driver says why it failed through `error`. */
static Tcl_WideInt Reported(Tcl_WideInt answer, int *error) {
    *error = answer < 0 ? errno : 0;
    return answer;
}

static int ReadFile(ClientData stream, char *into, int length, int *error) {
    return Reported(read(((Stream *) stream)->file, into, length), error);
}

static int WriteFile(ClientData stream, const char *bytes, int length, int *error) {
    return Reported(write(((Stream *) stream)->file, bytes, length), error);
}

static Tcl_WideInt SeekFile(ClientData stream, Tcl_WideInt offset, int whence, int *error) {
    return Reported(GzSeek(((Stream *) stream)->file, offset, whence), error);
}

/* Tcl seeks only a channel that has this, but then calls the wide one. */
static int SeekFileNarrowly(ClientData stream, long offset, int whence, int *error) {
    return SeekFile(stream, offset, whence, error);
}

static int TruncateFile(ClientData stream, Tcl_WideInt length) {
    return GzTruncate(((Stream *) stream)->file, length) < 0 ? errno : 0;
}

static int CloseHalf(ClientData stream, Tcl_Interp *interp, int flags) {
    return flags & (TCL_CLOSE_READ | TCL_CLOSE_WRITE) ? EINVAL : CloseStream(stream, interp);
}

const Tcl_ChannelType gzStandardChannel = {
    .typeName = "file", .version = TCL_CHANNEL_VERSION_5, .closeProc = CloseStream, .inputProc = ReadStandard,
    .outputProc = WriteStandard, .watchProc = WatchStream, .getHandleProc = NoHandle,
};

static const Tcl_ChannelType fileChannel = {
    .typeName = "file", .version = TCL_CHANNEL_VERSION_5, .closeProc = CloseStream, .inputProc = ReadFile,
    .outputProc = WriteFile, .seekProc = SeekFileNarrowly, .wideSeekProc = SeekFile, .truncateProc = TruncateFile,
    .close2Proc = CloseHalf, .watchProc = WatchStream, .getHandleProc = NoHandle,
};

static Tcl_Channel OpenStream(const Tcl_ChannelType *type, const char *name, int file, int direction) {
    Stream *stream = ckalloc(sizeof *stream);
    *stream = (Stream) {.file = file};
    Enlist(stream);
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

Tcl_Channel Tcl_MakeFileChannel(ClientData handle, int direction) {
    char name[sizeof "file" + TCL_INTEGER_SPACE];
    snprintf(name, sizeof name, "file%d", (int) (intptr_t) handle);
    return OpenStream(&fileChannel, name, (intptr_t) handle, direction);
}

Tcl_Channel TclpOpenFileChannel(Tcl_Interp *interp, Tcl_Obj *path, int mode, int permissions) {
    const char *native = Tcl_FSGetNativePath(path);
    int file = open(native, mode, permissions);
    if (file >= 0) {
        int direction = (mode & O_RDONLY ? TCL_READABLE : 0) | (mode & O_WRONLY ? TCL_WRITABLE : 0);
        return Tcl_MakeFileChannel((ClientData) (intptr_t) file, direction);
    }
    if (interp != NULL) {
        const char *reason = native == NULL ? "filename is invalid on this platform" : Tcl_PosixError(interp);
        Tcl_SetObjResult(interp, Tcl_ObjPrintf("couldn't open \"%s\": %s", TclGetString(path), reason));
    }
    return NULL;
}
