/*
 * Read before every file of the build, Tcl's and ours. It makes Tcl's `long` 64 bits wide, as it is in a 64-bit
 * tclsh: Tcl's integers, `format`, `scan` and `clock` are all written in terms of it, and wasm32 gives it 32.
 *
 * The C library keeps its own `long`, so every system header that Tcl uses comes first, and is guarded from then on.
 */
#include <arpa/inet.h>
#include <assert.h>
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>

#define long long long
#undef LONG_MIN
#undef LONG_MAX
#undef ULONG_MAX
#define LONG_MIN LLONG_MIN
#define LONG_MAX LLONG_MAX
#define ULONG_MAX ULLONG_MAX
#define strtol strtoll
#define strtoul strtoull
#define TCL_WIDE_INT_IS_LONG 1
#define TCL_LL_MODIFIER "ll"

/* WASI has no users, and no time zone but UTC. */
#define geteuid() 0
#define tzset() ((void) 0)

/* Named in a prototype, and never used. */
struct addrinfo;

#include "hooks.h"
