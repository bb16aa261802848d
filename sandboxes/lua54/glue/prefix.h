/*
 * Read before every file of the build. It sets the options that Lua offers, and declares what the edits in
 * scripts/lua54/edits.ts make Lua's own code call.
 */
#include <errno.h>
#include <locale.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define GZ_IMPORT(name) __attribute__((import_module("host"), import_name(#name)))
#define GZ_EXPORT(name) __attribute__((export_name(#name)))

struct lua_State;
struct CallInfo;
struct lua_longjmp;
struct Table;

/* As `make` builds Lua. */
#define LUA_COMPAT_5_3
#define LUA_CPATH_DEFAULT "./?.so"
/* There are no signals, and WebAssembly has no computed goto. */
#define l_signalT int
#define LUA_USE_JUMPTABLE 0

/* A replay is exact, so neither the order of a table's keys nor a sort's pivots may depend on the clock. */
#define luai_makeseed(L) 0xa2224547u
#define l_randomizePivot() 7919u

/* The build replaces each call of these: see scripts/toolchain/wasm. */
GZ_IMPORT(spend) void GzSpend(int steps);
GZ_IMPORT(unwind) _Noreturn void GzUnwind(void);

/* Errors and yields: unwinding.c. */
extern struct lua_longjmp *volatile gzUnwindingTo;
void GzProtect(struct lua_State *L, struct lua_longjmp *handler, void (*run)(struct lua_State *, void *), void *data);
#define LUAI_THROW(L, handler) (gzUnwindingTo = (handler), GzUnwind())
#define LUAI_TRY(L, handler, statement) GzProtect(L, handler, f, ud)
#define luai_jmpbuf char

/* Memory: memory.c. */
GZ_IMPORT(outOfMemory) _Noreturn void HostOutOfMemory(void);
GZ_IMPORT(paceCollector) int HostPaceCollector(int debtBytes, int hasFinalizersDue);
static inline void *GzReallocate(void *block, size_t kind, size_t size);
void *GzAllocateOrStop(void *state, void *block, size_t oldSize, size_t size);
void *GzResizeBuffer(struct lua_State *L, void *block, size_t size);
int GzIsFinalizer(struct lua_State *L);

/* The table that is being resized, if any. Until that is over, some of its entries are in the nodes of `other`. */
typedef struct GzResizing {
    struct Table *table;
    struct Table *other;
} GzResizing;
extern volatile GzResizing gzResizing;

/* A position that `size_t` holds, and that lies as far outside any string as the one that was given. */
#define GzSaturate(value) ({ uint64_t value_ = (value); (size_t) (value_ > INT32_MAX ? INT32_MAX : value_); })

/* Streams: streams.c. Standard output is never buffered, so a job that is stopped keeps all that it has written. */
GZ_IMPORT(write) int HostWrite(int descriptor, const void *bytes, size_t length);
FILE *GzOpen(const char *path, const char *mode);
const char *GzErrorText(int number);
#define fopen GzOpen
#define tmpfile() GzOpen(NULL, "w+")
#define strerror GzErrorText
#define lua_writestring(text, length) HostWrite(1, text, length)
#define lua_writeline() HostWrite(1, "\n", 1)
/* There is no /bin/sh. */
#define l_popen(L, command, mode) (errno = GZ_ENOENT, (FILE *) NULL)
#define l_pclose(L, file) (-1)
#define l_fseek fseeko
#define l_ftell ftello
#define l_seeknum off_t

/* The calendar and the locale: system.c. */
time_t GzTime(void);
struct tm *GzToCivil(const time_t *seconds, struct tm *civil);
time_t GzToSeconds(struct tm *civil);
size_t GzFormatTime(char *into, size_t room, const char *format, const struct tm *civil);
const char *GzSetLocale(const char *name);
#define time(unused) GzTime()
#define l_gmtime GzToCivil
#define l_localtime GzToCivil
#define mktime GzToSeconds
#define strftime GzFormatTime
#define setlocale(category, name) GzSetLocale(name)
#define strcoll strcmp
#define lua_getlocaledecpoint() '.'
/* The state is made before any job, so the host applies LUA_PATH itself. */
#define getenv(name) NULL

/* Where the script's main chunk made a tail call, if it has: job.c. */
extern const void *gzFirstTailCall;

/* Numbers: numbers.c. */
int GzFormatInteger(char *into, size_t room, const char *format, long long value);

/* Code from the job's files: loading.c. */
int GzFindModule(struct lua_State *L);
int GzFindBuiltIn(struct lua_State *L);

/* What the debug library may touch: debug.c. */
enum GzAccess { GZ_HIDDEN, GZ_READABLE, GZ_WRITABLE };
enum GzAccess GzAccessToLocal(struct lua_State *L, struct CallInfo *frame, int number, const char *name);
void GzPushRegistry(struct lua_State *L);

#define GZ_JSON_NULL "json.null"
