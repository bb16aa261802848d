/*
 * Read at the end of luaconf.h, for the options that cannot be set before it.
 */
#undef l_sprintf
#define l_sprintf(into, room, format, value) \
    _Generic((value), long long: GzFormatInteger, default: snprintf)(into, room, format, value)
