/*
 * What the glue's files share, and everything that they can ask of the host (see host.ts). The files are compiled as
 * one unit, so their static names must differ.
 */
#ifndef GZ_GLUE_H
#define GZ_GLUE_H

#include "tclInt.h"
#include "tclCompile.h"
#include "posix.h"

/* Outside a TCL_MEM_DEBUG build, these are macros that do nothing or something else. */
#undef Tcl_InitMemory
#undef Tcl_Free

#define GZ_EXPORT(name) __attribute__((export_name(#name)))
#define GZ_JOB_FOLDER "/job"

/* Text for Tcl waits in the host, which says only its length, until there is a block to copy it to. */
GZ_IMPORT(take_text) void HostTakeText(char *into);
GZ_IMPORT(panic) _Noreturn void HostPanic(const char *message, int length);

GZ_IMPORT(read_input) int HostReadInput(char *into, int length);
GZ_IMPORT(write_output) void HostWriteOutput(int stream, const char *bytes, int length);

GZ_IMPORT(now_us) double HostNowMicroseconds(void);
GZ_IMPORT(sleep_ms) void HostSleepMilliseconds(double duration);

Tcl_Obj *GzTakeText(int length);
void GzFlushChannels(void);
void GzSuspendChannels(void);
void GzForgetScripts(void);
void GzForgetErrors(void);
void GzPrecompile(Tcl_Interp *interp, Namespace *space);
void GzCompilePatterns(Tcl_Interp *interp, Namespace *space, Tcl_Obj *body);
void GzAddHostCommand(Tcl_Interp *interp);
Tcl_ObjCmdProc GzClockFormat;

extern Tcl_Interp *gzMainInterp;
/* The running script's text, for the host to know it by in a walk of the heap. */
extern Tcl_Obj *gzSource;
/* The linker's names for the two ends of the static data. */
extern char __global_base, __data_end;

/* The build adds these to Tcl's own files, whose private structures they need: see scripts/tcl86/edits.ts. */
void GzForEachInterp(Tcl_Interp *interp, void (*visit)(Tcl_Interp *));
void GzForgetInput(Tcl_Channel channel);

/* Makes `path` that of the running script, or with NULL of none. It takes a reference. */
void GzEnterScript(Tcl_Obj *path, int origin);
/* The host is to know the running script by its path in later jobs. */
void GzRememberScript(void);

/* The script's normalized path and its origin, and what position.c knows of the error that ended it. */
extern Tcl_Obj *gzScriptPath;
extern int gzScriptOrigin;
uint32_t GzErrorLocation(Tcl_Obj *message, int *failedToParse);

#endif
