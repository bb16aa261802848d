/*
 * Read before every file of either Lua's build. It stands in for the system, and declares what the edits make Lua's own
 * code call. Each Lua's glue joins this folder in the build, and its options.h goes on from here.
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

/* The build replaces each call of these: see scripts/toolchain/wasm. */
GZ_IMPORT(spend) void GzSpend(int steps);
GZ_IMPORT(unwind) _Noreturn void GzUnwind(void);

/* Errors and yields: unwinding.c. */
extern struct lua_longjmp *volatile gzUnwindingTo;
void GzProtect(struct lua_State *L, struct lua_longjmp *handler, void (*run)(struct lua_State *, void *), void *data);

/* Memory: memory.c and collector.c. */
GZ_IMPORT(outOfMemory) _Noreturn void HostOutOfMemory(void);
GZ_IMPORT(hasRoom) int HostHasRoom(size_t bytes);
GZ_IMPORT(paceCollector) int HostPaceCollector(int debtBytes, int hasFinalizersDue);
static inline void *GzReallocate(void *block, size_t kind, size_t size);
void *GzAllocateOrStop(void *state, void *block, size_t oldSize, size_t size);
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

/* The calendar and the locale: system.c. */
time_t GzTime(void);
struct tm *GzToCivil(const time_t *seconds, struct tm *civil);
time_t GzToSeconds(struct tm *civil);
size_t GzFormatTime(char *into, size_t room, const char *format, const struct tm *civil);
const char *GzSetLocale(const char *name);
#define time(unused) GzTime()
#define mktime GzToSeconds
#define strftime GzFormatTime
#define setlocale(category, name) GzSetLocale(name)
#define strcoll strcmp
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

#include "options.h"
