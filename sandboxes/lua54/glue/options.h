/*
 * Read before every file of the build, at the end of prefix.h: the options that Lua 5.4 offers.
 */
/* As `make` builds Lua. */
#define LUA_COMPAT_5_3
#define LUA_PATH_DEFAULT GZ_USUAL_PATH
#define LUA_CPATH_DEFAULT "./?.so"
/* There are no signals, and WebAssembly has no computed goto. */
#define l_signalT int
#define LUA_USE_JUMPTABLE 0

/* A replay is exact, so neither the order of a table's keys nor a sort's pivots may depend on the clock. */
#define luai_makeseed(L) 0xa2224547u
#define l_randomizePivot() 7919u

#define LUAI_THROW(L, handler) (gzUnwindingTo = (handler), GzUnwind())
#define LUAI_TRY(L, handler, statement) GzProtect(L, handler, f, ud)
#define luai_jmpbuf char

#define lua_writestring(text, length) HostWrite(1, text, length)
#define lua_writeline() HostWrite(1, "\n", 1)
/* There is no /bin/sh. */
#define l_popen(L, command, mode) (errno = GZ_ENOENT, (FILE *) NULL)
#define l_pclose(L, file) (-1)
#define l_fseek fseeko
#define l_ftell ftello
#define l_seeknum off_t

#define l_gmtime GzToCivil
#define l_localtime GzToCivil
#define lua_getlocaledecpoint() '.'

/* collector.c */
void *GzResizeBuffer(struct lua_State *L, void *block, size_t size);
