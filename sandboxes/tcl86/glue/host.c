/*
 * The `host` command, which calls a function of the job's caller. host-command.ts does the asking.
 */
#include "glue.h"

GZ_IMPORT(has_functions) int HostHasFunctions(void);
/* `words` are the name and the arguments, each with its text. Answers the result or the message, with one reference. */
GZ_IMPORT(call_function) Tcl_Obj *HostCallFunction(Tcl_Obj *const words[], int count, int *failed);

static int HostCommand(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    if (objc < 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "name ?arg ...?");
        return TCL_ERROR;
    }
    for (int at = 1; at < objc; at++) Tcl_GetString(objv[at]);
    int failed = 0;
    Tcl_Obj *answer = HostCallFunction(objv + 1, objc - 1, &failed);
    Tcl_SetObjResult(interp, answer);
    Tcl_DecrRefCount(answer);
    if (!failed) return TCL_OK;
    Tcl_SetErrorCode(interp, "HOST", Tcl_GetString(objv[1]), NULL);
    return TCL_ERROR;
}

/* A command of that name stays, as it would if the script had defined it after this. */
void GzAddHostCommand(Tcl_Interp *interp) {
    if (!HostHasFunctions() || Tcl_IsSafe(interp) || Tcl_FindCommand(interp, "::host", NULL, 0) != NULL) return;
    Tcl_CreateObjCommand(interp, "::host", HostCommand, NULL, NULL);
}

GZ_EXPORT(add_host_commands) void AddHostCommands(void) { GzForEachInterp(gzMainInterp, GzAddHostCommand); }
