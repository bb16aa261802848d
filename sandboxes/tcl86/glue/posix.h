/*
 * The system calls that Tcl's own file commands make (unix/tclUnixFile.c and tclUnixFCmd.c), which posix.c answers from
 * the job's files. They have names of their own, so that nothing of the C library's can take their place.
 */
#ifndef GZ_POSIX_H
#define GZ_POSIX_H

struct passwd { const char *pw_name, *pw_dir; uid_t pw_uid; };
struct group { const char *gr_name; gid_t gr_gid; };

int GzOpen(const char *path, int flags, int permissions);
int GzClose(int file);
ssize_t GzRead(int file, void *into, size_t length);
ssize_t GzWrite(int file, const void *bytes, size_t length);
int64_t GzSeek(int file, int64_t offset, int whence);
int GzTruncate(int file, int64_t length);
int GzStat(const char *path, struct stat *status, int followsLink);
int GzAccess(const char *path, int mode);
int GzMakeFolder(const char *path);
int GzRemove(const char *path, int isFolder);
int GzRename(const char *from, const char *to);
int GzLink(const char *target, const char *path, int isSymbolic);
ssize_t GzReadLink(const char *path, char *into, size_t room);
char *GzRealPath(const char *path, char *into);
int GzChangeMode(const char *path, mode_t mode);
int GzChangeOwner(const char *path, uid_t user, gid_t group);
int GzChangeTimes(const char *path, const struct utimbuf *times);
int GzChangeFolder(const char *path);
char *GzWorkingFolder(char *into, size_t room);
int GzMakeTemporary(char *pattern, int suffixLength);
DIR *GzOpenFolder(const char *path);
struct dirent *GzReadFolder(DIR *folder);
int GzCloseFolder(DIR *folder);

#define open(path, flags, permissions) GzOpen(path, flags, permissions)
#define close(file) GzClose(file)
#define read(file, into, length) GzRead(file, into, length)
#define write(file, bytes, length) GzWrite(file, bytes, length)
#define stat(path, status) GzStat(path, status, 1)
#define lstat(path, status) GzStat(path, status, 0)
#define access(path, mode) GzAccess(path, mode)
#define mkdir(path, mode) GzMakeFolder(path)
#define unlink(path) GzRemove(path, 0)
#define rmdir(path) GzRemove(path, 1)
#define rename(from, to) GzRename(from, to)
#define link(target, path) GzLink(target, path, 0)
#define symlink(target, path) GzLink(target, path, 1)
#define readlink(path, into, room) GzReadLink(path, into, room)
#define realpath(path, into) GzRealPath(path, into)
#define chmod(path, mode) GzChangeMode(path, mode)
#define chown(path, user, group) GzChangeOwner(path, user, group)
#define utime(path, times) GzChangeTimes(path, times)
#define chdir(path) GzChangeFolder(path)
#define getcwd(into, room) GzWorkingFolder(into, room)
#define mkstemp(pattern) GzMakeTemporary(pattern, 0)
#define mkstemps(pattern, suffixLength) GzMakeTemporary(pattern, suffixLength)
#define opendir(path) GzOpenFolder(path)
#define readdir(folder) GzReadFolder(folder)
#define closedir(folder) GzCloseFolder(folder)

/* A folder is read whole when it is opened, so removing names cannot make a reader miss any. */
#define rewinddir(folder) ((void) 0)
/* The file tree applies the mask itself. */
#define umask(mask) 0
#define mknod(path, mode, device) (errno = EPERM, -1)
#define mkfifo(path, mode) (errno = EPERM, -1)

#endif
