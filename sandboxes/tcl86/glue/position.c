/*
 * Ties running code and errors to lines of the job's files. hooks.h says what a location is.
 */
#include "glue.h"
#include "tclOOInt.h"

GzState gz = {.position = {.base = 1}};
char gzMayContinue[];

static int CountNewlines(const char *from, const char *to) {
    int count = 0;
    while (from < to) count += *from++ == '\n';
    return count;
}

/* The location and text of the command that a frame is running, or 0. */
static uint32_t RunningCommand(const CmdFrame *frame, const char **text, int *length) {
    CmdFrame copy = *frame;
    uint32_t location = 0;
    if (frame->type == TCL_LOCATION_SOURCE && frame->nline > 0 && frame->line[0] > 0) {
        int origin = GzFileOrigin(frame->data.eval.path);
        if (origin >= 0) location = origin + frame->line[0];
    } else if (frame->type == TCL_LOCATION_BC && frame->data.tebc.pc != NULL) {
        const ByteCode *code = frame->data.tebc.codePtr;
        if (code->gzLocations == NULL) return 0;
        location = code->gzLocations[frame->data.tebc.pc - (const char *) code->codeStart];
        TclGetSrcInfoForPc(&copy);
        if (copy.type == TCL_LOCATION_SOURCE) Tcl_DecrRefCount(copy.data.eval.path);
    }
    *text = copy.cmd;
    *length = copy.len;
    return copy.cmd == NULL ? 0 : location;
}

/*
 * Tcl loses track of a body that is handed to `time` or `coroutine`, or to a procedure that runs it with `uplevel`. It
 * is found again by its text in the commands that are running. A body of one line is not: Tcl shares equal literals,
 * so it would keep the line of its first use.
 */
static int FindBodyInCallers(CompileEnv *env) {
    enum { MAX_CALLERS = 12, MAX_OTHER_BYTES = 4096 };
    if (gzScriptPath == NULL || !memchr(env->source, '\n', env->numSrcBytes)) return -1;
    const CmdFrame *frame = env->iPtr->cmdFramePtr;
    const CoroutineData *coroutine = env->iPtr->execEnvPtr->corPtr;
    if (frame == NULL && coroutine != NULL) frame = coroutine->caller.cmdFramePtr;
    for (int count = 0; frame != NULL && count < MAX_CALLERS; count++, frame = frame->nextPtr) {
        const char *command;
        int length;
        uint32_t location = RunningCommand(frame, &command, &length);
        if (location == 0 || length - env->numSrcBytes > MAX_OTHER_BYTES) continue;
        const char *body = memmem(command, length, env->source, env->numSrcBytes);
        if (body != NULL) return location + CountNewlines(command, body) - env->extCmdMapPtr->start;
    }
    return -1;
}

int GzCodeOrigin(CompileEnv *env) {
    const ExtCmdLoc *lines = env->extCmdMapPtr;
    if (lines->nuloc != env->numCommands) return -1;
    return lines->type == TCL_LOCATION_SOURCE ? GzFileOrigin(lines->path) : FindBodyInCallers(env);
}

/*
 * The line for code that belongs to no command. If the script does not parse, that code raises the error, so this is
 * the line on which the commands give out.
 */
static int LineAfterCommands(const CompileEnv *env) {
    const ExtCmdLoc *lines = env->extCmdMapPtr;
    int line = lines->start, from = 0, end = 0;
    for (int index = 0; index < env->numCommands; index++) {
        const CmdLocation *command = &env->cmdMapPtr[index];
        if (command->srcOffset < end || command->srcOffset + command->numSrcBytes > env->numSrcBytes) continue;
        line = lines->loc[index].line[0];
        from = command->srcOffset;
        end = from + command->numSrcBytes;
    }
    Tcl_Parse parse;
    int failed = Tcl_ParseCommand(NULL, env->source + end, env->numSrcBytes - end, 0, &parse) != TCL_OK;
    Tcl_FreeParse(&parse);
    return failed && parse.commandStart ? line + CountNewlines(env->source + from, parse.commandStart) : line;
}

void GzFillLocations(uint32_t *locations, CompileEnv *env, int origin) {
    if (locations == NULL) return;
    int codeBytes = env->codeNext - env->codeStart;
    memset(locations, 0, codeBytes * sizeof *locations);
    /* A command comes before those nested in it, which so overwrite their part of it. */
    for (int index = 0; index < env->numCommands; index++) {
        const CmdLocation *command = &env->cmdMapPtr[index];
        int line = env->extCmdMapPtr->loc[index].line[0];
        int end = command->codeOffset + command->numCodeBytes;
        if (line <= 0 || command->codeOffset < 0 || end > codeBytes) continue;
        for (int at = command->codeOffset; at < end; at++) locations[at] = origin + line;
    }
    uint32_t rest = origin + LineAfterCommands(env);
    for (int at = 0; at < codeBytes; at++) {
        if (locations[at] == 0) locations[at] = rest;
    }
}

/*
 * Tcl keeps only the line of the outermost command that an error passed through. These are the places where the last
 * few errors were raised, known by their messages, so that one which `try` or `return -options` throws again keeps its
 * own though a handler caught others meanwhile.
 */
enum { RECENT_ERRORS = 32 };

typedef struct RaisedError {
    uint32_t fingerprint;
    uint32_t location;
    int failedToParse;
} RaisedError;

static RaisedError recentErrors[RECENT_ERRORS];
static unsigned errorCount;

void GzForgetErrors(void) { errorCount = 0; }

static uint32_t Fingerprint(Tcl_Obj *message) {
    int length;
    const char *text = Tcl_GetStringFromObj(message, &length);
    uint32_t hash = length + 1;
    for (int at = 0; at < length && at < 128; at++) hash = (hash ^ (unsigned char) text[at]) * 16777619;
    return hash;
}

static RaisedError *FindError(uint32_t fingerprint) {
    for (unsigned age = 1; age <= RECENT_ERRORS && age <= errorCount; age++) {
        RaisedError *error = &recentErrors[(errorCount - age) % RECENT_ERRORS];
        if (error->fingerprint == fingerprint) return error;
    }
    return NULL;
}

static void NoteError(Tcl_Interp *interp, int isNew, uint32_t location, int failedToParse) {
    uint32_t fingerprint = Fingerprint(Tcl_GetObjResult(interp));
    RaisedError *known = FindError(fingerprint);
    if (known != NULL && !isNew) return;
    if (known == NULL) known = &recentErrors[errorCount++ % RECENT_ERRORS];
    *known = (RaisedError) {fingerprint, location, failedToParse};
}

void GzNoteError(Tcl_Interp *interp) {
    NoteError(interp, ((Interp *) interp)->resetErrorStack, GzLocation(), 0);
}

void GzNoteParseError(Tcl_Interp *interp, int line, const char *from, const char *command, int origin) {
    uint32_t location = origin < 0 ? GzLocation() : origin + line + CountNewlines(from, command);
    NoteError(interp, 1, location, origin == gzScriptOrigin);
}

uint32_t GzErrorLocation(Tcl_Obj *message, int *failedToParse) {
    const RaisedError *error = FindError(Fingerprint(message));
    *failedToParse = error != NULL && error->failedToParse;
    return error == NULL ? 0 : error->location;
}
