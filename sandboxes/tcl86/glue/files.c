/*
 * Tcl's "native" file system. It is read-only, and its files are the host's: Tcl's library and the job's modules.
 */
#include "glue.h"
#include "tclFileSystem.h"

static char workingFolder[MAXPATHLEN] = GZ_JOB_FOLDER;
/* The last path looked for was in neither the job's folder nor Tcl's, so it was meant for the host. */
static int soughtOutside;

static int FailWith(int error) {
    errno = error;
    return -1;
}

const char *GzExplainErrno(const char *message) {
    if (errno == ENOENT && soughtOutside) return "no such file or directory (the sandbox has only the job's modules and Tcl's library)";
    if (errno == EROFS) return "read-only file system (the sandbox writes no files)";
    return message;
}

static int MakeAbsolute(const char *path, char absolute[MAXPATHLEN]) {
    if (path == NULL || path[0] == '\0') return FailWith(ENOENT);
    if (strlen(workingFolder) + strlen(path) + 2 > MAXPATHLEN) return FailWith(ENAMETOOLONG);
    absolute[0] = '\0';
    if (path[0] != '/') strcat(strcat(absolute, workingFolder), "/");
    return strlen(strcat(absolute, path));
}

/* Sets errno if there is no such file. */
int GzFindFile(const char *path) {
    char absolute[MAXPATHLEN];
    int length = MakeAbsolute(path, absolute);
    if (length < 0) return -1;
    int file = HostFileFind(absolute, length);
    soughtOutside = file == GZ_OUTSIDE;
    return file < 0 ? FailWith(ENOENT) : file;
}

static int FindPath(Tcl_Obj *path) { return GzFindFile(Tcl_FSGetNativePath(path)); }
static int IsFolder(int file) { return HostFileSize(file) < 0; }

/* Paths. A native path is Tcl's own text, and there are no links to follow. */

ClientData TclNativeDupInternalRep(ClientData path) {
    return path == NULL ? NULL : strcpy(ckalloc(strlen(path) + 1), path);
}

ClientData TclNativeCreateNativeRep(Tcl_Obj *path) {
    Tcl_Obj *translated = Tcl_FSGetTranslatedPath(NULL, path);
    if (translated == NULL) return NULL;
    ClientData native = TclNativeDupInternalRep(TclGetString(translated));
    Tcl_DecrRefCount(translated);
    return native;
}

Tcl_Obj *TclpNativeToNormalized(ClientData path) { return Tcl_NewStringObj(path, -1); }
int TclpObjNormalizePath(Tcl_Interp *interp, Tcl_Obj *path, int checked) { return checked; }
Tcl_Obj *TclpFilesystemPathType(Tcl_Obj *path) { return NULL; }
const char *TclpGetUserHome(const char *user, Tcl_DString *home) { return NULL; }

Tcl_Obj *TclpObjListVolumes(void) {
    Tcl_Obj *volumes = Tcl_NewStringObj("/", -1);
    Tcl_IncrRefCount(volumes);
    return volumes;
}

ClientData TclpGetNativeCwd(ClientData known) {
    return known != NULL && strcmp(known, workingFolder) == 0 ? known : TclNativeDupInternalRep(workingFolder);
}

int TclpObjChdir(Tcl_Obj *path) {
    int file = FindPath(path);
    if (file < 0) return -1;
    if (!IsFolder(file)) return FailWith(ENOTDIR);
    snprintf(workingFolder, sizeof workingFolder, "%s", Tcl_GetString(Tcl_FSGetNormalizedPath(NULL, path)));
    return 0;
}

/* Looking. */

int TclpObjStat(Tcl_Obj *path, Tcl_StatBuf *status) {
    int file = FindPath(path);
    if (file < 0) return -1;
    *status = (Tcl_StatBuf) {
        .st_ino = file + 1,
        .st_nlink = 1,
        .st_mode = IsFolder(file) ? S_IFDIR | 0555 : S_IFREG | 0444,
        .st_size = IsFolder(file) ? 0 : HostFileSize(file),
    };
    return 0;
}

int TclpObjLstat(Tcl_Obj *path, Tcl_StatBuf *status) { return TclpObjStat(path, status); }

int TclpObjAccess(Tcl_Obj *path, int mode) {
    int file = FindPath(path);
    if (file < 0) return -1;
    if (mode & W_OK) return FailWith(EROFS);
    return mode & X_OK && !IsFolder(file) ? FailWith(EACCES) : 0;
}

static int HasGlobType(Tcl_Obj *path, const Tcl_GlobTypeData *types) {
    int file = FindPath(path);
    if (file < 0 || types == NULL) return file >= 0;
    if (types->perm & TCL_GLOB_PERM_W || (types->perm & TCL_GLOB_PERM_X && !IsFolder(file))) return 0;
    return types->type == 0 || types->type & (IsFolder(file) ? TCL_GLOB_TYPE_DIR : TCL_GLOB_TYPE_FILE);
}

int TclpMatchInDirectory(
    Tcl_Interp *interp, Tcl_Obj *matches, Tcl_Obj *path, const char *pattern, Tcl_GlobTypeData *types
) {
    if (types != NULL && types->type == TCL_GLOB_TYPE_MOUNT) return TCL_OK;
    if (pattern == NULL || pattern[0] == '\0') {
        return HasGlobType(path, types) ? Tcl_ListObjAppendElement(interp, matches, path) : TCL_OK;
    }
    int folder = TclGetString(path)[0] == '\0' ? GzFindFile(".") : FindPath(path);
    int wantsHidden = pattern[pattern[0] == '\\'] == '.' || (types != NULL && types->perm & TCL_GLOB_PERM_HIDDEN);
    for (int index = 0, length; folder >= 0 && (length = HostFileEntry(folder, index)) >= 0; index++) {
        Tcl_Obj *name = GzTakeText(length);
        if ((name->bytes[0] == '.') == wantsHidden && Tcl_StringMatch(name->bytes, pattern)) {
            Tcl_Obj *match = TclNewFSPathObj(path, name->bytes, name->length);
            Tcl_IncrRefCount(match);
            if (HasGlobType(match, types)) Tcl_ListObjAppendElement(NULL, matches, match);
            Tcl_DecrRefCount(match);
        }
        Tcl_DecrRefCount(name);
    }
    return TCL_OK;
}

/* Changing: all refused. */

static int RefuseFor(Tcl_Obj *path, Tcl_Obj **culprit) {
    Tcl_IncrRefCount(*culprit = path);
    return FailWith(EROFS);
}

int TclpUtime(Tcl_Obj *path, struct utimbuf *times) { return FailWith(EROFS); }
int TclpObjCreateDirectory(Tcl_Obj *path) { return FailWith(EROFS); }
int TclpObjDeleteFile(Tcl_Obj *path) { return FailWith(EROFS); }
int TclpDeleteFile(const void *path) { return FailWith(EROFS); }
int TclpObjCopyFile(Tcl_Obj *from, Tcl_Obj *to) { return FailWith(EROFS); }
int TclpObjRenameFile(Tcl_Obj *from, Tcl_Obj *to) { return FailWith(EROFS); }
int TclpObjRemoveDirectory(Tcl_Obj *path, int recursive, Tcl_Obj **culprit) { return RefuseFor(path, culprit); }
int TclpObjCopyDirectory(Tcl_Obj *from, Tcl_Obj *to, Tcl_Obj **culprit) { return RefuseFor(to, culprit); }

Tcl_Obj *TclpObjLink(Tcl_Obj *path, Tcl_Obj *target, int action) {
    errno = target == NULL ? EINVAL : EROFS;
    return NULL;
}

/* Files have no owner or permissions to show. */
const char *const tclpFileAttrStrings[] = {NULL};
const TclFileAttrProcs tclpFileAttrProcs[] = {{NULL, NULL}};
