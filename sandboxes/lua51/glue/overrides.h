/*
 * Read at the end of luaconf.h, which lets none of its options be set before it.
 */
#undef LUA_PATH_DEFAULT
#define LUA_PATH_DEFAULT GZ_USUAL_PATH
#undef LUA_CPATH_DEFAULT
#define LUA_CPATH_DEFAULT "./?.so"

#undef LUAI_THROW
#define LUAI_THROW(L, handler) (gzUnwindingTo = (handler), GzUnwind())
#undef LUAI_TRY
#define LUAI_TRY(L, handler, statement) GzProtect(L, handler, f, ud);
#undef luai_jmpbuf
#define luai_jmpbuf char

#undef lua_popen
#define lua_popen(L, command, mode) GzRunCommand(command, mode)
#undef lua_pclose
#define lua_pclose(L, file) (fclose(file) == 0)

#undef LUA_INTEGER
#define LUA_INTEGER long long
#undef lua_number2integer
#define lua_number2integer(into, number) ((into) = GzToInteger(number))
#undef lua_number2str
#define lua_number2str GzFormatNumber
#undef lua_str2number
#define lua_str2number GzReadNumber

/*
 * Only tables use this, and they check that the result equals the number. Adding 1.5 × 2^52 leaves a whole number in the
 * low bits, and needs none of the tests that V8 puts around a conversion.
 */
#undef lua_number2int
#define lua_number2int(into, number) ((into) = (int) __builtin_bit_cast(int64_t, (number) + 0x1.8p52))
