/*
 * The machine that Tcl believes it is on: one process of one user, in UTF-8.
 */
#include "glue.h"
#include "tclOOInt.h"
#include "tclTomMath.h"

#define USER_NAME "sandbox"

static char *noVariables[] = {NULL};
char **environ = noVariables;

/* Stub tables are for C extensions. Full ones would keep every function of Tcl in the module. */
const TclStubs tclStubs = {.magic = TCL_STUB_MAGIC};
const TclOOStubs tclOOStubs = {.magic = TCL_STUB_MAGIC};
const TclTomMathStubs tclTomMathStubs = {.magic = TCL_STUB_MAGIC};

void TclpInitPlatform(void) { tclPlatform = TCL_PLATFORM_UNIX; }
void TclpSetInitialEncodings(void) { Tcl_SetSystemEncoding(NULL, "utf-8"); }
void TclpFindExecutable(const char *argv0) {}
const char *Tcl_GetHostName(void) { return "guardzone"; }

const char *Tcl_GetEncodingNameFromEnvironment(Tcl_DString *name) {
    Tcl_DStringInit(name);
    return Tcl_DStringAppend(name, "utf-8", -1);
}

void TclpInitLibraryPath(char **path, int *length, Tcl_Encoding *encoding) {
    *length = strlen(CFG_RUNTIME_SCRDIR);
    *path = strcpy(ckalloc(*length + 1), CFG_RUNTIME_SCRDIR);
    *encoding = Tcl_GetEncoding(NULL, NULL);
}

void TclpSetVariables(Tcl_Interp *interp) {
    static const char *const platform[][2] = {
        {"platform", "unix"}, {"os", "Guardzone"}, {"osVersion", "1"},
        {"machine", "wasm32"}, {"user", USER_NAME}, {"pathSeparator", ":"},
    };
    for (unsigned index = 0; index < sizeof platform / sizeof *platform; index++) {
        Tcl_SetVar2(interp, "tcl_platform", platform[index][0], platform[index][1], TCL_GLOBAL_ONLY);
    }
    Tcl_SetVar2(interp, "tcl_pkgPath", NULL, CFG_RUNTIME_LIBDIR, TCL_GLOBAL_ONLY);
}

/* The one user, and the one group. */
static struct passwd theUser = {.pw_name = USER_NAME, .pw_dir = GZ_JOB_FOLDER};
static struct group theGroup = {.gr_name = USER_NAME};
struct passwd *TclpGetPwUid(uid_t id) { return id == 0 ? &theUser : NULL; }
struct passwd *TclpGetPwNam(const char *name) { return strcmp(name, USER_NAME) == 0 ? &theUser : NULL; }
struct group *TclpGetGrGid(gid_t id) { return id == 0 ? &theGroup : NULL; }
struct group *TclpGetGrNam(const char *name) { return strcmp(name, USER_NAME) == 0 ? &theGroup : NULL; }

/* The index of a variable in `environ` and the length of its name; or -1 and the number of variables. */
int TclpFindVariable(const char *name, int *length) {
    Tcl_DString native;
    Tcl_UtfToExternalDString(NULL, name, -1, &native);
    int nativeLength = Tcl_DStringLength(&native), index = 0;
    while (environ[index] != NULL &&
           (strncmp(environ[index], Tcl_DStringValue(&native), nativeLength) || environ[index][nativeLength] != '=')) {
        index++;
    }
    Tcl_DStringFree(&native);
    *length = environ[index] == NULL ? index : (int) strlen(name);
    return environ[index] == NULL ? -1 : index;
}

int Tcl_PidObjCmd(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    if (objc > 2) {
        Tcl_WrongNumArgs(interp, 1, objv, "?channelId?");
        return TCL_ERROR;
    }
    if (objc == 2) return Tcl_GetChannel(interp, TclGetString(objv[1]), NULL) == NULL ? TCL_ERROR : TCL_OK;
    Tcl_SetObjResult(interp, Tcl_NewIntObj(1));
    return TCL_OK;
}

/* With one thread, there is nothing to lock. */
Tcl_ThreadId Tcl_GetCurrentThread(void) { return NULL; }
void TclpInitLock(void) {}
void TclpInitUnlock(void) {}
void TclpGlobalLock(void) {}
void TclpGlobalUnlock(void) {}
void TclFinalizeLock(void) {}

/* Tcl keeps this one function beside its stub tables. */
int TclBN_mp_init_set_int(mp_int *number, unsigned long value) {
    TclBNInitBignumFromWideUInt(number, value);
    return MP_OKAY;
}
