/*
 * Read before every file of the build, at the end of prefix.h: what the edits in scripts/lua51 make Lua 5.1 call.
 */
#include <math.h>

struct global_State;
struct lua_TValue;
union TString;

/* Numbers, as on x86-64 Linux: numerals.c. */
#define LUA_USELONGLONG
#define strtoul strtoull
#define fseek fseeko
#define ftell ftello
#define rand GzRandom
#define srand GzSeedRandom
int GzRandom(void);
void GzSeedRandom(int seed);
void GzFormatNumber(char *into, double number);
double GzReadNumber(const char *text, char **end);
uint64_t GzToUnsigned(double number);
static inline int64_t GzToInteger(double number) { return fabs(number) < 0x1p63 ? (int64_t) number : INT64_MIN; }

/* Lua 5.1 hands any mode to the C library. */
#undef fopen
#define fopen(path, mode) (strspn(mode, "rwa") > 0 ? GzOpen(path, mode) : (errno = GZ_EINVAL, (FILE *) NULL))
#define gmtime(seconds) ({ static struct tm civil; GzToCivil(seconds, &civil); })
#define localtime gmtime
/* Only for an error outside any protected call, and the host makes no call that could raise one. */
#define exit(status) __builtin_trap()

/* The collector: collector.c. */
#define GzNew(L, kind, size) luaM_realloc_(L, NULL, GZ_KIND_##kind, size)
void *GzCollectAndRetry(struct lua_State *L, void *block, size_t kind, size_t size);
void *GzNewIfRoom(struct lua_State *L, int kind, size_t size);
void GzMakeRoom(struct lua_State *L, size_t size);
void GzLimitPause(struct global_State *g);
int GzReplaceStep(struct lua_State *L);
void GzSettleCollector(struct lua_State *L);
void GzPin(struct Table *table, const struct lua_TValue *key);
void GzNoteFinalizer(struct lua_State *L);
extern int gzMayMove;

/* Strings: strings.c. */
#define GZ_MAX_MATCH_DEPTH 200
#define GZ_LONG_HASH_BYTES 64
unsigned GzHashLong(const char *text, size_t length);
GZ_EXPORT(beginString) char *GzBeginString(struct lua_State *L, size_t length);
union TString *GzEndString(struct lua_State *L, char *text, size_t length);
void GzFixString(union TString *string);
int GzRepeat(struct lua_State *L);
extern const char *gzBegunString;

/* Errors name the null of JSON. */
#define GzTypeName(value) (ttislightuserdata(value) && pvalue(value) == NULL ? GZ_JSON_NULL : luaT_typenames[ttype(value)])

/* The debug library: debug.c. */
int GzIsOpaque(struct lua_State *L, int index);
int GzMayHaveMetatable(struct lua_State *L);
void GzPushThread(struct lua_State *L, struct lua_State *thread);
void GzPushWeakKeys(struct lua_State *L);
int GzCountLevels(struct lua_State *L);

/* commands.c */
FILE *GzRunCommand(const char *command, const char *mode);

int luaL_loadfilex(struct lua_State *L, const char *path, const char *mode);
