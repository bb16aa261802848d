/*
 * `clock format` for the usual cases: UTC, the root locale and the common groups. Tcl's own is a script library that
 * takes milliseconds and much memory to load. It is loaded for any other case, and then replaces this.
 */
#include "glue.h"

#define LAST_SECOND_OF_9999 253402300799LL
#define DEFAULT_FORMAT "%a %b %d %H:%M:%S %Z %Y"

static const char *const dayNames[] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char *const monthNames[] = {
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
};

/* Answers 0 at a group that it does not know. */
static int AppendTime(Tcl_DString *into, const char *format, time_t seconds, const char *zone) {
    struct tm civil;
    gmtime_r(&seconds, &civil);
    const char *day = dayNames[civil.tm_wday], *month = monthNames[civil.tm_mon];
    int year = civil.tm_year + 1900;
    char text[32];
#define PRINT(...) snprintf(text, sizeof text, __VA_ARGS__); break
    for (const char *at = format; *at != '\0'; at++) {
        if (*at != '%') {
            Tcl_DStringAppend(into, at, 1);
            continue;
        }
        switch (*++at) {
        case '%': PRINT("%%");
        case 'a': PRINT("%.3s", day);
        case 'A': PRINT("%s", day);
        case 'b': PRINT("%.3s", month);
        case 'B': PRINT("%s", month);
        case 'd': PRINT("%02d", civil.tm_mday);
        case 'D': PRINT("%02d/%02d/%d", civil.tm_mon + 1, civil.tm_mday, year);
        case 'e': PRINT("%2d", civil.tm_mday);
        case 'H': PRINT("%02d", civil.tm_hour);
        case 'I': PRINT("%02d", (civil.tm_hour + 11) % 12 + 1);
        case 'j': PRINT("%03d", civil.tm_yday + 1);
        case 'm': PRINT("%02d", civil.tm_mon + 1);
        case 'M': PRINT("%02d", civil.tm_min);
        case 'p': PRINT("%s", civil.tm_hour < 12 ? "AM" : "PM");
        case 'R': PRINT("%02d:%02d", civil.tm_hour, civil.tm_min);
        case 's': PRINT("%.0f", (double) seconds);
        case 'S': PRINT("%02d", civil.tm_sec);
        case 'T': PRINT("%02d:%02d:%02d", civil.tm_hour, civil.tm_min, civil.tm_sec);
        case 'u': PRINT("%d", (civil.tm_wday + 6) % 7 + 1);
        case 'w': PRINT("%d", civil.tm_wday);
        case 'y': PRINT("%02d", year % 100);
        case 'Y': PRINT("%d", year);
        case 'z': PRINT("+0000");
        case 'Z': PRINT("%s", zone);
        default: return 0;
        }
        Tcl_DStringAppend(into, text, -1);
    }
#undef PRINT
    return 1;
}

/* As `::tcl::clock::GetSystemTimeZone` would find it. */
static const char *SystemZone(Tcl_Interp *interp) {
    if (getenv("TCL_TZ") != NULL || getenv("TZ") != NULL) return "";
    return Tcl_GetVar2(interp, "::tcl::clock::CachedSystemTimeZone", NULL, 0) ?: "";
}

/* Answers 0 if the case is not one of its own, which misuse never is. */
static int FormatUsualCase(Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    Tcl_WideInt seconds;
    if (objc % 2 != 0 || Tcl_GetWideIntFromObj(NULL, objv[1], &seconds) != TCL_OK) return 0;
    if (seconds < 0 || seconds > LAST_SECOND_OF_9999 || objv[1]->typePtr == &tclBignumType) return 0;
    const char *format = DEFAULT_FORMAT, *zone = NULL;
    for (int index = 2; index < objc; index += 2) {
        const char *option = TclGetString(objv[index]);
        Tcl_Obj *value = objv[index + 1];
        int isGmt;
        if (strcmp(option, "-format") == 0) format = TclGetString(value);
        else if (zone != NULL) return 0;
        else if (strcmp(option, "-timezone") == 0) zone = TclGetString(value);
        else if (strcmp(option, "-gmt") != 0 || Tcl_GetBooleanFromObj(NULL, value, &isGmt) != TCL_OK) return 0;
        else zone = isGmt ? ":GMT" : SystemZone(interp);
    }
    zone = zone ?: SystemZone(interp);
    if (strcmp(zone, ":UTC") != 0 && strcmp(zone, ":GMT") != 0) return 0;

    Tcl_DString text;
    Tcl_DStringInit(&text);
    int isKnown = AppendTime(&text, format, seconds, zone + 1);
    if (isKnown) Tcl_SetObjResult(interp, Tcl_NewStringObj(Tcl_DStringValue(&text), Tcl_DStringLength(&text)));
    Tcl_DStringFree(&text);
    return isKnown;
}

int GzClockFormat(ClientData unused, Tcl_Interp *interp, int objc, Tcl_Obj *const objv[]) {
    if (FormatUsualCase(interp, objc, objv)) return TCL_OK;
    /* As init.tcl's stand-in does. */
    const char *load = "::apply {{} {variable TclLibDir; source -encoding utf-8 $TclLibDir/clock.tcl} ::tcl::clock}";
    int code = Tcl_EvalEx(interp, load, -1, 0);
    return code != TCL_OK ? code : Tcl_EvalObjv(interp, objc, objv, TCL_EVAL_NOERR);
}
