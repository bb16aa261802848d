/*
 * What the edits in scripts/tcl86/edits.ts make Tcl's own code call. A change here recompiles all of Tcl.
 */
#define GZ_IMPORT(name) __attribute__((import_module("host"), import_name(#name)))

struct Tcl_Interp;
struct Tcl_Obj;
struct ByteCode;
struct CompileEnv;
struct Tcl_ChannelType;

/*
 * A location is a line of the job's own files, which the host numbers consecutively; 0 is no line. Library code and
 * scripts built at run time have none of their own, and keep the location of the line that ran them.
 *
 * A position is how the running code publishes its location at the cost of one store an instruction:
 *   `base` odd    the location is base >> 1
 *   `base` even   the location is the word at base + 4 * pc, in the table beside the running bytecode
 */
typedef struct GzPosition {
    uint32_t base;
    uint32_t pc;
} GzPosition;

/* One link of the call stack. Unlike Tcl's own frames, it runs on through coroutines and child interpreters. */
typedef struct GzCall {
    struct GzCall *caller;
    uint32_t site; /* The location it was called, or resumed, from. */
    void *frame;   /* Its CallFrame; NULL where a coroutine joins its resumer. */
} GzCall;

/* The host reads the first three fields at any moment: see position.ts. */
typedef struct GzState {
    GzPosition position;
    GzCall *call;
    int spareRoom;      /* The request being made is for room that Tcl can do without, so it may be refused. */
    char *callbackPool; /* One block of GZ_POOL_BYTES, cut into NRE_callbacks. */
    void *freeCallback;
} GzState;

extern GzState gz;

/* Memory. Unless `spareRoom` is set, a request that does not fit ends the job and does not return. */

GZ_IMPORT(allocate) void *GzAllocate(unsigned size, int kind);
GZ_IMPORT(resize) void *GzResize(void *block, unsigned size, int kind);
GZ_IMPORT(free) void GzFree(void *block);
GZ_IMPORT(too_large) _Noreturn void GzTooLarge(void);

#define GZ_SPARE_ROOM(request) ({ gz.spareRoom = 1; __auto_type room_ = (request); gz.spareRoom = 0; room_; })

/*
 * Every command pushes and pops a few callbacks, which are the interpreter's own return addresses and hold nothing
 * of the script's. The outermost few hundred share one block; deeper ones are blocks of their own.
 */
#define GZ_POOL_BYTES (384 * sizeof(NRE_callback))
#define GZ_NEW_CALLBACK(ptr) \
    (((ptr) = gz.freeCallback) ? (gz.freeCallback = (ptr)->nextPtr) \
                               : ((ptr) = GzAllocate(sizeof(NRE_callback), GZ_KIND_STACK)))
#define GZ_FREE_CALLBACK(ptr) \
    ((uintptr_t) (ptr) - (uintptr_t) gz.callbackPool < GZ_POOL_BYTES \
        ? (void) ((ptr)->nextPtr = gz.freeCallback, gz.freeCallback = (ptr)) : GzFree(ptr))

/* Positions. */

static inline uint32_t GzLocation(void) {
    uint32_t base = gz.position.base;
    return base & 1 ? base >> 1 : *(uint32_t *) (base + 4 * gz.position.pc);
}

static inline void GzStayAt(uint32_t location) {
    gz.position.base = location << 1 | 1;
}

static inline void GzRunBytecode(const uint32_t *locations, const void *code, const void *pc, uint32_t inherited) {
    gz.position.pc = (uintptr_t) pc;
    gz.position.base = locations ? (uintptr_t) locations - 4 * (uintptr_t) code : inherited << 1 | 1;
}

static inline void GzLinkCall(GzCall *call, void *frame) {
    *call = (GzCall) {gz.call, GzLocation(), frame};
}

/* `source` has read this script, in the encoding named or with NULL the system's, and is about to run it. */
void GzPrepareScript(struct Tcl_Obj *path, const char *encoding, struct Tcl_Obj *script);
/* The location before the first line of this file; -1 unless it is one of the job's. */
int GzFileOrigin(struct Tcl_Obj *path);
/* What to add to the lines in a compilation to get locations; -1 if they have none. */
int GzCodeOrigin(struct CompileEnv *env);
void GzFillLocations(uint32_t *locations, struct CompileEnv *env, int origin);
void GzNoteError(struct Tcl_Interp *interp);
void GzNoteParseError(struct Tcl_Interp *interp, int line, const char *from, const char *command, int origin);

/* The rest of the sandbox. */

/* The build replaces each call with the metering itself: see scripts/toolchain/wasm/instrument.ts. */
GZ_IMPORT(spend) void GzSpend(int steps);

extern const struct Tcl_ChannelType gzStandardChannel;
int GzNextSeed(void);
int GzExit(struct Tcl_Interp *interp, int code);
/* Whether a regular expression that nothing has asked for yet has cost too much to compile. */
int GzGivesUpPattern(void);
const char *GzExplainErrno(const char *message);
/* Whether the last failure was the file tree's, and not one that Tcl decided on by itself. */
extern int gzFilesFailed;

/* A filter by address: 0 says that the object has never had an entry in Tcl's table of continuation lines. */
extern char gzMayContinue[2048];
#define GZ_MAY_CONTINUE(object) gzMayContinue[(uintptr_t) (object) / 8 % sizeof gzMayContinue]

/* The value itself, but the compiler cannot know that, and so leaves the branch that it decides where it is. */
static inline int GzOpaque(int value) {
    __asm__ volatile("" : "+r"(value));
    return value;
}

/* memcmp, with the type of Tcl's own comparisons. */
static inline int GzCompareBytes(const void *a, const void *b, unsigned long count) {
    return memcmp(a, b, count);
}
