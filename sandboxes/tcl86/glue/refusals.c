/*
 * What would need the host: processes, pipes, sockets and shared libraries. Each fails with an ordinary Tcl error
 * that says so.
 */
#include "glue.h"

static void *Refuse(Tcl_Interp *interp, const char *action, const char *missing) {
    errno = EPERM;
    if (interp != NULL) {
        Tcl_PosixError(interp);
        Tcl_SetObjResult(interp, Tcl_ObjPrintf("couldn't %s: the sandbox has no %s", action, missing));
    }
    return NULL;
}

Tcl_Channel Tcl_OpenCommandChannel(Tcl_Interp *interp, int argc, const char **argv, int flags) {
    return Refuse(interp, "execute a command", "processes");
}

int Tcl_CreatePipe(Tcl_Interp *interp, Tcl_Channel *readEnd, Tcl_Channel *writeEnd, int flags) {
    Refuse(interp, "create a pipe", "pipes");
    return TCL_ERROR;
}

void TclGetAndDetachPids(Tcl_Interp *interp, Tcl_Channel pipeline) { Tcl_Panic("there are no pipelines"); }
void TclpFinalizePipes(void) {}

int TclpHasSockets(Tcl_Interp *interp) {
    Refuse(interp, "open socket", "network");
    return TCL_ERROR;
}

int TclSockGetPort(Tcl_Interp *interp, const char *service, const char *protocol, int *port) {
    return TclpHasSockets(interp);
}

Tcl_Channel Tcl_OpenTcpClient(
    Tcl_Interp *interp, int port, const char *host, const char *localHost, int localPort, int async
) {
    return Refuse(interp, "open socket", "network");
}

Tcl_Channel Tcl_OpenTcpServer(
    Tcl_Interp *interp, int port, const char *host, Tcl_TcpAcceptProc *accept, ClientData data
) {
    return Refuse(interp, "open socket", "network");
}

void TclpFinalizeSockets(void) {}

int TclpDlopen(Tcl_Interp *interp, Tcl_Obj *path, Tcl_LoadHandle *handle, Tcl_FSUnloadFileProc **unload, int flags) {
    Refuse(interp, "load file", "shared libraries");
    return TCL_ERROR;
}

int TclGuessPackageName(const char *fileName, Tcl_DString *name) { return 0; }

Tcl_Obj *TclpTempFileNameForLibrary(Tcl_Interp *interp, Tcl_Obj *path) {
    return Refuse(interp, "load file", "shared libraries");
}
