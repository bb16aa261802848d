/*
 * The `memory` command. This checks the arguments, and memory-command.ts acts on them. Unlike the command of a
 * TCL_MEM_DEBUG build, it writes no files.
 */
#include "glue.h"

/* Offers the result as text and answers its length; or offers an error message and answers ~length. */
GZ_IMPORT(memory_control)
int HostMemoryControl(const char *name, int nameLength, const char *text, int textLength, const double *numbers);

typedef struct MemoryOption {
    const char *name;
    const char *arguments; /* One letter each: an `i`nteger, a `b`oolean, `t`ext, or `?` for one that is ignored. */
    const char *usage;
} MemoryOption;

static const MemoryOption memoryOptions[] = {
    {"active", "?", "?name?"},
    {"break_on_malloc", "i", "count"},
    {"check", "", NULL},
    {"ckalloc", "i", "size"},
    {"ckfree", "i", "handle"},
    {"display", "?", "?name?"},
    {"info", "", NULL},
    {"init", "b", "on|off"},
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

static int MemoryCommand(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    int index;
    if (objc < 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "option ?arg ...?");
        return TCL_ERROR;
    }
    if (Tcl_GetIndexFromObjStruct(interp, objv[1], memoryOptions, sizeof(MemoryOption), "option", 0, &index) != TCL_OK) {
        return TCL_ERROR;
    }
    const MemoryOption *option = &memoryOptions[index];
    if (objc - 2 != (int) strlen(option->arguments) && !(objc == 2 && option->arguments[0] == '?')) {
        Tcl_WrongNumArgs(interp, 2, objv, option->usage);
        return TCL_ERROR;
    }
    double numbers[3] = {0};
    const char *text = "";
    int textLength = 0;
    for (int at = 0; at < objc - 2; at++) {
        char type = option->arguments[at];
        if (type == 't') {
            text = Tcl_GetStringFromObj(objv[at + 2], &textLength);
        } else if (type != '?' && GetNumber(interp, type, objv[at + 2], &numbers[at]) != TCL_OK) {
            return TCL_ERROR;
        }
    }
    int answer = HostMemoryControl(option->name, strlen(option->name), text, textLength, numbers);
    if (answer == 0) return TCL_OK;
    Tcl_Obj *result = GzTakeText(answer < 0 ? ~answer : answer);
    Tcl_SetObjResult(interp, result);
    Tcl_DecrRefCount(result);
    if (answer > 0) return TCL_OK;
    Tcl_SetErrorCode(interp, "TCL", "OPERATION", "MEMORY", NULL);
    return TCL_ERROR;
}

/* Tcl calls this for each child interpreter that is not safe. */
void Tcl_InitMemory(Tcl_Interp *interp) {
    Tcl_CreateObjCommand(interp, "memory", MemoryCommand, NULL, NULL);
}
