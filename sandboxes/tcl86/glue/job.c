/*
 * The life of the interpreter, as interpreter.ts drives it: boot once; then for each job build the request's values,
 * run, and perhaps close. A job that leaves an image is followed by another in the same interpreter.
 */
#include "glue.h"

GZ_IMPORT(exit) _Noreturn void HostExit(int code);
GZ_IMPORT(returned) void HostReturned(const char *result, int length);
GZ_IMPORT(failed)
void HostFailed(const char *message, int length, const char *info, int infoLength, uint32_t location, int isSyntax);

Tcl_Interp *gzMainInterp;
Tcl_Obj *gzSource;
static uint32_t randomState;

__attribute__((format(printf, 1, 2), noreturn)) static void Panic(const char *format, ...) {
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    HostPanic(message, strlen(message));
}

GZ_EXPORT(boot) void Boot(void) {
    Tcl_SetPanicProc(Panic);
    gz.callbackPool = GzAllocate(GZ_POOL_BYTES, GZ_KIND_STACK);
    for (unsigned at = 0; at < GZ_POOL_BYTES; at += sizeof(NRE_callback)) {
        GZ_FREE_CALLBACK((NRE_callback *) (gz.callbackPool + at));
    }
    Tcl_FindExecutable(NULL);
    Tcl_Interp *interp = gzMainInterp = Tcl_CreateInterp();
    Tcl_InitMemory(interp);
    Tcl_SetVar2(interp, "tcl_interactive", NULL, "0", TCL_GLOBAL_ONLY);
    if (Tcl_Init(interp) != TCL_OK || Tcl_EvalFile(interp, "/tcl/prelude.tcl") != TCL_OK) {
        Panic("%s", Tcl_GetStringResult(interp));
    }
    Tcl_CreateObjCommand(interp, "::tcl::clock::format", GzClockFormat, NULL, NULL);
    Tcl_ResetResult(interp);
}

/* Each interpreter that calls rand() takes the next of these. */
int GzNextSeed(void) {
    uint32_t mixed = randomState += 0x9e3779b9;
    mixed = (mixed ^ mixed >> 16) * 0x85ebca6b;
    mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35;
    return (mixed ^ mixed >> 16) >> 1;
}

/* The text that the host has offered, with one reference. */
Tcl_Obj *GzTakeText(int length) {
    Tcl_Obj *text = Tcl_NewObj();
    Tcl_IncrRefCount(text);
    if (length > 0) {
        char *bytes = GzAllocate(length + 1, GZ_KIND_STRING);
        HostTakeText(bytes);
        bytes[length] = '\0';
        text->bytes = bytes;
        text->length = length;
    }
    return text;
}

/* Values. Each comes with one reference, which the function that it is passed to takes over. */

static Tcl_Obj *Referenced(Tcl_Obj *value) {
    Tcl_IncrRefCount(value);
    return value;
}

GZ_EXPORT(new_text) Tcl_Obj *NewText(int length) { return GzTakeText(length); }
GZ_EXPORT(new_list) Tcl_Obj *NewList(void) { return Referenced(Tcl_NewObj()); }
GZ_EXPORT(new_dict) Tcl_Obj *NewDict(void) { return Referenced(Tcl_NewDictObj()); }

GZ_EXPORT(list_add) void ListAdd(Tcl_Obj *list, Tcl_Obj *element) {
    Tcl_ListObjAppendElement(NULL, list, element);
    Tcl_DecrRefCount(element);
}

GZ_EXPORT(dict_add) void DictAdd(Tcl_Obj *dict, Tcl_Obj *key, Tcl_Obj *value) {
    Tcl_DictObjPut(NULL, dict, key, value);
    Tcl_DecrRefCount(key);
    Tcl_DecrRefCount(value);
}

/* An earlier job may have made the name an array's, which would refuse the value. */
static void SetGlobal(const char *name, Tcl_Obj *value) {
    if (Tcl_SetVar2Ex(gzMainInterp, name, NULL, value, TCL_GLOBAL_ONLY) == NULL) {
        Tcl_UnsetVar2(gzMainInterp, name, NULL, TCL_GLOBAL_ONLY);
        Tcl_SetVar2Ex(gzMainInterp, name, NULL, value, TCL_GLOBAL_ONLY);
    }
    Tcl_DecrRefCount(value);
}

int GzExit(Tcl_Interp *interp, int code) {
    GzFlushChannels();
    HostExit(code);
}

/* Tcl's trace on `env` passes each on to the environment, where child interpreters find it. */
GZ_EXPORT(set_variable) void SetVariable(Tcl_Obj *name, Tcl_Obj *value) {
    Tcl_SetVar2Ex(gzMainInterp, "env", name->bytes, value, TCL_GLOBAL_ONLY);
    /* init.tcl would have seen to this, but it ran before there was a job. */
    if (strcmp(name->bytes, "TCLLIBPATH") == 0) {
        Tcl_Obj *rest = Tcl_GetVar2Ex(gzMainInterp, "auto_path", NULL, TCL_GLOBAL_ONLY);
        Tcl_Obj *folders = Referenced(Tcl_DuplicateObj(value));
        int isList = rest == NULL || Tcl_ListObjAppendList(NULL, folders, rest) == TCL_OK;
        if (isList) SetGlobal("auto_path", Referenced(folders));
        Tcl_DecrRefCount(folders);
    }
    Tcl_DecrRefCount(name);
    Tcl_DecrRefCount(value);
}

static void ReportError(Tcl_Obj *name) {
    Interp *interp = (Interp *) gzMainInterp;
    Tcl_Obj *message = Referenced(Tcl_GetObjResult(gzMainInterp));
    int isSyntax, length, infoLength;
    uint32_t location = GzErrorLocation(message, &isSyntax);
    if (location == 0) location = gzScriptOrigin + interp->errorLine;
    Tcl_AppendObjToErrorInfo(
        gzMainInterp, Tcl_ObjPrintf("\n    (file \"%s\" line %d)", TclGetString(name), interp->errorLine)
    );
    const char *text = Tcl_GetStringFromObj(message, &length);
    const char *info = Tcl_GetStringFromObj(interp->errorInfo, &infoLength);
    HostFailed(text, length, info, infoLength, location, isSyntax);
    Tcl_DecrRefCount(message);
}

static void ForgetSeed(Tcl_Interp *interp) { ((Interp *) interp)->flags &= ~RAND_SEED_INITIALIZED; }

GZ_EXPORT(seed) void Seed(uint32_t seed) {
    randomState = seed;
    GzForEachInterp(gzMainInterp, ForgetSeed);
}

/* Evaluates `source` from the command at `from`, which is on `line`. */
static int Evaluate(Tcl_Obj *name, Tcl_Obj *source, int origin, const char *from, int line) {
    Interp *interp = (Interp *) gzMainInterp;
    GzEnterScript(Tcl_FSGetNormalizedPath(NULL, name) ?: name, origin);
    GzForgetErrors();
    if (interp->scriptFile != NULL) Tcl_DecrRefCount(interp->scriptFile);
    interp->scriptFile = Referenced(name);
    interp->evalFlags |= TCL_EVAL_FILE;
    return TclEvalEx(gzMainInterp, from, source->bytes + source->length - from, 0, line, NULL, from);
}

/* Evaluates the script as tclsh does a file: a command at a time, uncompiled. */
GZ_EXPORT(run) void Run(Tcl_Obj *name, Tcl_Obj *source, Tcl_Obj *arguments, Tcl_Obj *input, int origin, int leavesImage) {
    int count, length;
    Tcl_ListObjLength(NULL, arguments, &count);
    SetGlobal("argc", Referenced(Tcl_NewIntObj(count)));
    SetGlobal("argv", arguments);
    SetGlobal("argv0", Referenced(name));
    SetGlobal("input", input);
    gzSource = source;

    if (Evaluate(name, source, origin, source->bytes, 1) == TCL_OK) {
        const char *result = Tcl_GetStringFromObj(Tcl_GetObjResult(gzMainInterp), &length);
        HostReturned(result, length);
    } else {
        ReportError(name);
    }
    gzSource = NULL;
    Tcl_DecrRefCount(source);
    Tcl_DecrRefCount(name);
    if (!leavesImage) return GzFlushChannels();
    GzRememberScript();
    Tcl_ResetResult(gzMainInterp);
    GzSuspendChannels();
}

/* Runs nothing. If a command does not parse, it fails as `Run` would on reaching that command. */
GZ_EXPORT(check) void Check(Tcl_Obj *name, Tcl_Obj *source, int origin) {
    const char *at = source->bytes, *end = at + source->length;
    for (int line = 1; at < end;) {
        Tcl_Parse parse;
        if (Tcl_ParseCommand(NULL, at, end - at, 0, &parse) != TCL_OK) {
            Evaluate(name, source, origin, at, line);
            ReportError(name);
            break;
        }
        for (; at < parse.commandStart + parse.commandSize; at++) line += *at == '\n';
        Tcl_FreeParse(&parse);
    }
    Tcl_DecrRefCount(source);
    Tcl_DecrRefCount(name);
}

GZ_EXPORT(precompile) void Precompile(void) { GzPrecompile(gzMainInterp, ((Interp *) gzMainInterp)->globalNsPtr); }

/* Frees everything. tclsh does not at its exit, so the host sees to it that the script cannot tell. */
GZ_EXPORT(close) void Close(void) {
    Tcl_DeleteInterp(gzMainInterp);
    GzForgetScripts();
    Tcl_Finalize();
    GzFree(gz.callbackPool);
}
