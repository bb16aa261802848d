/*
 * Tcl compiles a procedure at its first call, which every job of a stored script would make anew. So a setup ends by
 * compiling those of the job's own files, for as long as the host finds room for them.
 */
#include "glue.h"

GZ_IMPORT(may_precompile) int HostMayPrecompile(void);

static int IsTheJobs(Interp *interp, Proc *procedure) {
    Tcl_HashEntry *entry = Tcl_FindHashEntry(interp->linePBodyPtr, procedure);
    const CmdFrame *place = entry == NULL ? NULL : Tcl_GetHashValue(entry);
    return place != NULL && place->type == TCL_LOCATION_SOURCE && GzFileOrigin(place->data.eval.path) >= 0;
}

/* Compiling runs no script, so the tables stay as they are. */
void GzPrecompile(Tcl_Interp *interp, Namespace *space) {
    Tcl_HashSearch search;
    for (Tcl_HashEntry *at = Tcl_FirstHashEntry(&space->cmdTable, &search); at; at = Tcl_NextHashEntry(&search)) {
        Command *command = Tcl_GetHashValue(at);
        Proc *procedure = TclIsProc(command);
        if (procedure == NULL || procedure->cmdPtr != command || !IsTheJobs((Interp *) interp, procedure)) continue;
        if (!HostMayPrecompile()) return;
        const char *name = Tcl_GetHashKey(&space->cmdTable, at);
        TclProcCompileProc(interp, procedure, procedure->bodyPtr, space, "body of proc", name);
        Tcl_ResetResult(interp);
        GzCompilePatterns(interp, space, procedure->bodyPtr);
    }
    for (Tcl_HashEntry *at = Tcl_FirstHashEntry(&space->childTable, &search); at; at = Tcl_NextHashEntry(&search)) {
        GzPrecompile(interp, Tcl_GetHashValue(at));
    }
}
