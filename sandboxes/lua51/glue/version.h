/*
 * What the shared glue asks of each Lua's headers.
 */
#define GzLoad(L, reader, data, name, mode) lua_load(L, reader, data, name)
/* As the modules of its day do, it sets a global too. */
#define GzNewLibrary luaL_register
#define lua_isinteger(L, index) 0
void luaL_traceback(lua_State *L, lua_State *thread, const char *message, int level);

/*
 * In 5.1 a finalizer's error is raised wherever the collector ran, and none may pass through the host. So the collector
 * takes no steps while the host works on a stack: outside any protected call, or in this one.
 */
extern struct GzCall *gzHostCaller;
#define GzIsInHost() (gzRunning == NULL || gzRunning == gzHostCaller)
#define GZ_WHILE_IN_HOST(L, call) \
    ({ \
        GzCall *outer = gzHostCaller; \
        gzHostCaller = gzRunning; \
        int answer = (call); \
        gzHostCaller = outer; \
        luaC_checkGC(L); \
        answer; \
    })
