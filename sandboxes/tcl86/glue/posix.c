/*
 * The system calls of posix.h, on the job's files. file-calls.ts answers the imports.
 */
#include "glue.h"

/* Each answers minus an error's number if it fails. Those that offer bytes answer their length. */
#define PATH(name) const char *name, int name##Length
GZ_IMPORT(file_open)
int HostOpen(PATH(path), int reads, int writes, int appends, int creates, int isExclusive, int truncates, int permissions);
GZ_IMPORT(file_close) int HostClose(int file);
GZ_IMPORT(file_read) int HostRead(int file, void *into, int length);
GZ_IMPORT(file_write) int HostWrite(int file, const void *bytes, int length);
GZ_IMPORT(file_seek) double HostSeek(int file, double offset, int isFromHere, int isFromEnd);
GZ_IMPORT(file_truncate) int HostTruncate(int file, double length);
GZ_IMPORT(file_find) int HostFind(PATH(path), int followsLink);
GZ_IMPORT(file_make_folder) int HostMakeFolder(PATH(path));
GZ_IMPORT(file_remove) int HostRemove(PATH(path), int isFolder);
GZ_IMPORT(file_rename) int HostRename(PATH(from), PATH(to));
GZ_IMPORT(file_link) int HostLink(PATH(target), PATH(path), int isSymbolic);
GZ_IMPORT(file_change_mode) int HostChangeMode(PATH(path), int mode);
GZ_IMPORT(file_change_times) int HostChangeTimes(PATH(path), double accessed, double modified);
GZ_IMPORT(file_change_folder) int HostChangeFolder(PATH(path));
GZ_IMPORT(file_offer_target) int HostOfferTarget(PATH(path));
GZ_IMPORT(file_offer_real_path) int HostOfferRealPath(PATH(path));
GZ_IMPORT(file_offer_working_folder) int HostOfferWorkingFolder(void);
GZ_IMPORT(file_offer_temporary) int HostOfferTemporary(PATH(prefix), PATH(suffix));
/* Each name ends in a zero byte. */
GZ_IMPORT(file_offer_names) int HostOfferNames(PATH(path));
/* Whether the last call failed on a path that lies in none of the root's folders, and so was meant for the host. */
GZ_IMPORT(file_was_outside) int HostWasOutside(void);

/* Of the entry that `HostFind` found last. */
GZ_IMPORT(found_type) int HostFoundType(int file, int folder, int link, int device);
GZ_IMPORT(found_mode) int HostFoundMode(void);
GZ_IMPORT(found_read_only) int HostFoundReadOnly(void);
GZ_IMPORT(found_inode) double HostFoundInode(void);
GZ_IMPORT(found_names) int HostFoundNames(void);
GZ_IMPORT(found_size) double HostFoundSize(void);
GZ_IMPORT(found_accessed) double HostFoundAccessed(void);
GZ_IMPORT(found_modified) double HostFoundModified(void);

/* Tcl passes NULL for a name that no file can have. */
#define TEXT(path) path, (path) == NULL ? 0 : strlen(path)

int gzFilesFailed;
static int hasMadeLinks;

/* WASI numbers its errors in a way of its own, which the host learns from this. */
GZ_EXPORT(errno_name) const char *ErrnoName(int number) {
    errno = number;
    return Tcl_ErrnoId();
}

static int64_t Checked(int64_t answer) {
    if (answer >= 0) return answer;
    errno = -answer;
    gzFilesFailed = 1;
    return -1;
}

/* Takes an offered path, which is never longer than the MAXPATHLEN that Tcl makes room for. */
static char *TakePath(int length, char *into) {
    if (Checked(length) < 0) return NULL;
    HostTakeText(into);
    into[length] = '\0';
    return into;
}

const char *GzExplainErrno(const char *message) {
    if (errno == ENOENT && gzFilesFailed && HostWasOutside()) {
        return "no such file or directory (the sandbox has only the job's files and Tcl's library)";
    }
    if (errno == EROFS) return "read-only file system (the sandbox writes only in /job and /tmp)";
    return message;
}

int GzFollowLinks(Tcl_Interp *interp, Tcl_Obj *path, int checked);

/* Every job normalizes its script's name, and most never look at a file. */
int TclpObjNormalizePath(Tcl_Interp *interp, Tcl_Obj *path, int checked) {
    return hasMadeLinks ? GzFollowLinks(interp, path, checked) : checked;
}

/* Open files. */

int GzOpen(const char *path, int flags, int permissions) {
    return Checked(HostOpen(
        TEXT(path), flags & O_RDONLY, flags & O_WRONLY, flags & O_APPEND, flags & O_CREAT, flags & O_EXCL,
        flags & O_TRUNC, permissions
    ));
}

int GzClose(int file) { return Checked(HostClose(file)); }
ssize_t GzRead(int file, void *into, size_t length) { return Checked(HostRead(file, into, length)); }
ssize_t GzWrite(int file, const void *bytes, size_t length) { return Checked(HostWrite(file, bytes, length)); }
int GzTruncate(int file, int64_t length) { return Checked(HostTruncate(file, length)); }

int64_t GzSeek(int file, int64_t offset, int whence) {
    return Checked(HostSeek(file, offset, whence == SEEK_CUR, whence == SEEK_END));
}

int GzMakeTemporary(char *pattern, int suffixLength) {
    int length = strlen(pattern), prefixLength = length - suffixLength - (int) strlen("XXXXXX");
    int offered = HostOfferTemporary(pattern, prefixLength, pattern + length - suffixLength, suffixLength);
    if (offered >= 0 && offered != length) offered = -EEXIST;
    return TakePath(offered, pattern) == NULL ? -1 : GzOpen(pattern, O_RDWR, 0);
}

/* Looking. */

int GzStat(const char *path, struct stat *status, int followsLink) {
    if (Checked(HostFind(TEXT(path), followsLink)) < 0) return -1;
    *status = (struct stat) {
        .st_ino = HostFoundInode(),
        .st_nlink = HostFoundNames(),
        .st_mode = HostFoundType(S_IFREG, S_IFDIR, S_IFLNK, S_IFCHR) | HostFoundMode(),
        .st_size = HostFoundSize(),
        /* What cannot be changed is another user's. */
        .st_uid = HostFoundReadOnly(),
    };
    status->st_atime = HostFoundAccessed();
    status->st_ctime = status->st_mtime = HostFoundModified();
    return 0;
}

int GzAccess(const char *path, int mode) {
    if (Checked(HostFind(TEXT(path), 1)) < 0) return -1;
    if (mode & W_OK && HostFoundReadOnly()) return Checked(-EROFS);
    int wanted = (mode & R_OK ? S_IRUSR : 0) | (mode & W_OK ? S_IWUSR : 0) | (mode & X_OK ? S_IXUSR : 0);
    return (HostFoundMode() & wanted) == wanted ? 0 : Checked(-EACCES);
}

ssize_t GzReadLink(const char *path, char *into, size_t room) {
    int length = HostOfferTarget(TEXT(path));
    return TakePath(length, into) == NULL ? -1 : length;
}

char *GzRealPath(const char *path, char *into) { return TakePath(HostOfferRealPath(TEXT(path)), into); }
char *GzWorkingFolder(char *into, size_t room) { return TakePath(HostOfferWorkingFolder(), into); }

typedef struct Folder {
    const char *next, *end;
    _Alignas(struct dirent) char entry[sizeof(struct dirent) + NAME_MAX + 1];
    char names[];
} Folder;

DIR *GzOpenFolder(const char *path) {
    int length = Checked(HostOfferNames(TEXT(path)));
    if (length < 0) return NULL;
    Folder *folder = ckalloc(sizeof *folder + length);
    HostTakeText(folder->names);
    folder->next = folder->names;
    folder->end = folder->names + length;
    return (DIR *) folder;
}

struct dirent *GzReadFolder(DIR *opened) {
    Folder *folder = (Folder *) opened;
    if (folder->next == folder->end) return NULL;
    struct dirent *entry = (struct dirent *) folder->entry;
    strlcpy(entry->d_name, folder->next, NAME_MAX + 1);
    folder->next += strlen(folder->next) + 1;
    return entry;
}

int GzCloseFolder(DIR *folder) {
    ckfree(folder);
    return 0;
}

/* Changing. */

int GzMakeFolder(const char *path) { return Checked(HostMakeFolder(TEXT(path))); }
int GzRemove(const char *path, int isFolder) { return Checked(HostRemove(TEXT(path), isFolder)); }
int GzRename(const char *from, const char *to) { return Checked(HostRename(TEXT(from), TEXT(to))); }
int GzChangeMode(const char *path, mode_t mode) { return Checked(HostChangeMode(TEXT(path), mode)); }
int GzChangeFolder(const char *path) { return Checked(HostChangeFolder(TEXT(path))); }

int GzLink(const char *target, const char *path, int isSymbolic) {
    hasMadeLinks |= isSymbolic;
    return Checked(HostLink(TEXT(target), TEXT(path), isSymbolic));
}

int GzChangeTimes(const char *path, const struct utimbuf *times) {
    return Checked(HostChangeTimes(TEXT(path), times->actime, times->modtime));
}

/* There is one user and one group, both 0. -1 leaves either as it is. */
int GzChangeOwner(const char *path, uid_t user, gid_t group) {
    if (GzAccess(path, F_OK) < 0) return -1;
    return user + 1 > 1 || group + 1 > 1 ? Checked(-EPERM) : 0;
}
