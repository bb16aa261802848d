/*
 * The files that `source` has read. scripts.ts answers the imports.
 */
#include "glue.h"

/* The location before the first line of a file as the request gave it; -1 for any other file. */
GZ_IMPORT(script_origin) int HostScriptOrigin(const char *path, int length);
/* Offers the text of such a file if it is not UTF-8, and answers its length; or else -1. */
GZ_IMPORT(script_offer_decoded) int HostOfferDecoded(const char *path, int length);

/* The scripts of earlier jobs are listed on the host, so that a job leaves no block behind for its name. */
GZ_IMPORT(script_remember) void HostRememberScript(const char *path, int length);
GZ_IMPORT(script_earlier_origin) int HostEarlierOrigin(const char *path, int length);

Tcl_Obj *gzScriptPath;
int gzScriptOrigin;
static int hasEarlierScripts;

void GzEnterScript(Tcl_Obj *path, int origin) {
    if (path != NULL) Tcl_IncrRefCount(path);
    if (gzScriptPath != NULL) Tcl_DecrRefCount(gzScriptPath);
    gzScriptPath = path;
    gzScriptOrigin = origin;
}

void GzRememberScript(void) {
    const char *path = TclGetString(gzScriptPath);
    HostRememberScript(path, gzScriptPath->length);
    hasEarlierScripts = 1;
}

/* By normalized path. A procedure is compiled when it is first called, and by then its file may have gone. */
static Tcl_HashTable *origins;

static void NoteOrigin(const char *path, int origin) {
    if (origins == NULL && origin >= 0) Tcl_InitHashTable(origins = ckalloc(sizeof *origins), TCL_STRING_KEYS);
    if (origins == NULL) return;
    int isNew;
    Tcl_HashEntry *entry = origin < 0 ? Tcl_FindHashEntry(origins, path) : Tcl_CreateHashEntry(origins, path, &isNew);
    if (entry != NULL) Tcl_SetHashValue(entry, (intptr_t) origin);
}

void GzPrepareScript(Tcl_Obj *path, const char *encoding, Tcl_Obj *script) {
    const char *native = Tcl_FSGetNativePath(path);
    Tcl_Obj *normal = Tcl_FSGetNormalizedPath(NULL, path);
    if (native == NULL || normal == NULL) return;
    int origin = HostScriptOrigin(native, strlen(native));
    /* A script that has named another encoding knows best. */
    int isUtf8 = strcmp(encoding != NULL ? encoding : Tcl_GetEncodingName(NULL), "utf-8") == 0;
    int length = origin >= 0 && isUtf8 ? HostOfferDecoded(native, strlen(native)) : -1;
    if (length >= 0) {
        Tcl_SetStringObj(script, "", 0);
        Tcl_SetObjLength(script, length);
        HostTakeText(script->bytes);
    }
    NoteOrigin(TclGetString(normal), origin);
}

int GzFileOrigin(Tcl_Obj *path) {
    if (path == gzScriptPath) return gzScriptOrigin;
    Tcl_HashEntry *entry = origins == NULL ? NULL : Tcl_FindHashEntry(origins, TclGetString(path));
    if (entry != NULL) return (intptr_t) Tcl_GetHashValue(entry);
    if (!hasEarlierScripts) return -1;
    const char *text = TclGetString(path);
    return HostEarlierOrigin(text, path->length);
}

void GzForgetScripts(void) {
    GzEnterScript(NULL, 0);
    if (origins == NULL) return;
    Tcl_DeleteHashTable(origins);
    ckfree(origins);
    origins = NULL;
}
