/*
 * `io.popen`. There is no shell, so a command fails. But 5.1 has no other way to ask which system it is on, and programs
 * such as luacheck will not start without an answer. A job's paths, errors and formats are those of Linux.
 */
#include "glue.h"

FILE *GzRunCommand(const char *command, const char *mode) {
    int asksForSystem = strcmp(command, "uname") == 0 || strcmp(command, "uname -s") == 0;
    if (!asksForSystem || strcmp(mode, "r") != 0) return errno = GZ_ENOENT, NULL;
    FILE *output = tmpfile();
    if (output == NULL) return NULL;
    fputs("Linux\n", output);
    rewind(output);
    return output;
}
