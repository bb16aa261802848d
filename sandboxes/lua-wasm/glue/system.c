/*
 * The calendar, which is the host's, and the locale, which is always "C".
 */
#include "glue.h"

GZ_IMPORT(now) double HostNow(void);
/* These two answer 0 if the year does not fit. */
GZ_IMPORT(toCivil) int HostToCivil(int64_t seconds, struct tm *civil);
GZ_IMPORT(toSeconds) int HostToSeconds(struct tm *civil, time_t *seconds);
GZ_IMPORT(formatTime) size_t HostFormatTime(char *into, size_t room, const char *format, const struct tm *civil);

time_t GzTime(void) { return HostNow(); }

struct tm *GzToCivil(const time_t *seconds, struct tm *civil) {
    civil->tm_isdst = 0;
    return HostToCivil(*seconds, civil) ? civil : NULL;
}

time_t GzToSeconds(struct tm *civil) {
    time_t seconds;
    civil->tm_isdst = 0;
    return HostToSeconds(civil, &seconds) ? seconds : -1;
}

size_t GzFormatTime(char *into, size_t room, const char *format, const struct tm *civil) {
    return HostFormatTime(into, room, format, civil);
}

const char *GzSetLocale(const char *name) {
    return name == NULL || name[0] == '\0' || strcmp(name, "C") == 0 || strcmp(name, "POSIX") == 0 ? "C" : NULL;
}
