/*
 * The `memory` and `checkmem` commands. This checks the arguments, and memory-command.ts acts on them.
 */
#include "glue.h"

/* Offers the result as text and answers its length; or offers an error message and answers ~length. */
GZ_IMPORT(memory_control)
int HostMemoryControl(const char *name, int nameLength, const char *text, int textLength, const double *numbers);

typedef struct MemoryOption {
    const char *name;
    const char *arguments; /* One letter each: an `i`nteger, a `b`oolean, `t`ext, a `f`ile, or `?` for a file or none. */
    const char *usage;
} MemoryOption;

static const MemoryOption memoryOptions[] = {
    {"active", "?", "?file?"},
    {"break_on_malloc", "i", "count"},
    {"check", "", NULL},
    {"ckalloc", "i", "size"},
    {"ckfree", "i", "handle"},
    {"display", "?", "?file?"},
    {"info", "", NULL},
    {"init", "b", "on|off"},
    {"objs", "f", "file"},
    {"onexit", "f", "file"},
    {"peek", "ii", "handle offset"},
    {"poke", "iii", "handle offset byte"},
    {"tag", "t", "string"},
    {"trace", "b", "on|off"},
    {"trace_on_at_malloc", "i", "count"},
    {"validate", "b", "on|off"},
    {NULL},
};

static int GetNumber(Tcl_Interp *interp, char type, Tcl_Obj *word, double *number) {
    int flag;
    Tcl_WideInt integer;
    if (type == 'b') {
        if (Tcl_GetBooleanFromObj(interp, word, &flag) != TCL_OK) return TCL_ERROR;
        *number = flag;
        return TCL_OK;
    }
    /* The first call checks that it is an integer; its value would wrap past 2^63. */
    if (Tcl_GetWideIntFromObj(interp, word, &integer) != TCL_OK) return TCL_ERROR;
    return Tcl_GetDoubleFromObj(interp, word, number);
}

/* The option's arguments are the words after the first `skipped`. */
static int RunOption(Tcl_Interp *interp, const MemoryOption *option, int skipped, int objc, Tcl_Obj *const objv[]) {
    int count = objc - skipped;
    if (count != (int) strlen(option->arguments) && !(count == 0 && option->arguments[0] == '?')) {
        Tcl_WrongNumArgs(interp, skipped, objv, option->usage);
        return TCL_ERROR;
    }
    double numbers[3] = {0};
    const char *text = "";
    int textLength = 0;
    Tcl_DString path;
    Tcl_DStringInit(&path);
    for (int at = 0; at < count; at++) {
        char type = option->arguments[at];
        Tcl_Obj *word = objv[skipped + at];
        if (type == 'i' || type == 'b') {
            if (GetNumber(interp, type, word, &numbers[at]) != TCL_OK) return TCL_ERROR;
            continue;
        }
        text = Tcl_GetStringFromObj(word, &textLength);
        if (type == 't' || text[0] != '~') continue;
        if (Tcl_TranslateFileName(type == 'f' ? interp : NULL, text, &path) != NULL) {
            text = Tcl_DStringValue(&path);
            textLength = Tcl_DStringLength(&path);
        } else if (type == 'f') {
            return TCL_ERROR;
        }
    }
    int answer = HostMemoryControl(option->name, strlen(option->name), text, textLength, numbers);
    Tcl_DStringFree(&path);
    if (answer == 0) return TCL_OK;
    Tcl_Obj *result = GzTakeText(answer < 0 ? ~answer : answer);
    Tcl_SetObjResult(interp, result);
    Tcl_DecrRefCount(result);
    if (answer > 0) return TCL_OK;
    Tcl_SetErrorCode(interp, "TCL", "OPERATION", "MEMORY", NULL);
    return TCL_ERROR;
}

static int MemoryCommand(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    int index;
    if (objc < 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "option ?arg ...?");
        return TCL_ERROR;
    }
    if (Tcl_GetIndexFromObjStruct(interp, objv[1], memoryOptions, sizeof(MemoryOption), "option", 0, &index) != TCL_OK) {
        return TCL_ERROR;
    }
    return RunOption(interp, &memoryOptions[index], 2, objc, objv);
}

static int CheckmemCommand(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    static const MemoryOption option = {"checkmem", "f", "fileName"};
    return RunOption(interp, &option, 1, objc, objv);
}

/* Tcl calls this for each child interpreter that is not safe. */
void Tcl_InitMemory(Tcl_Interp *interp) {
    Tcl_CreateObjCommand(interp, "memory", MemoryCommand, NULL, NULL);
    Tcl_CreateObjCommand(interp, "checkmem", CheckmemCommand, NULL, NULL);
    GzAddHostCommand(interp);
}
