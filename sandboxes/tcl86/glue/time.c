/*
 * The clock and the notifier. Time is the only thing there is to wait for, and the host does the waiting, so the time
 * limit and cancellation end it.
 */
#include "glue.h"

void Tcl_GetTime(Tcl_Time *time) {
    long now = HostNowMicroseconds();
    *time = (Tcl_Time) {now / 1000000, now % 1000000};
}

unsigned long TclpGetSeconds(void) { return HostNowMicroseconds() / 1e6; }
unsigned long TclpGetClicks(void) { return HostNowMicroseconds(); }
Tcl_WideInt TclpGetMicroseconds(void) { return HostNowMicroseconds(); }

void Tcl_Sleep(int milliseconds) { HostSleepMilliseconds(milliseconds); }

/* With no event to come, this waits for ever, as a tclsh built with threads does. */
int Tcl_WaitForEvent(const Tcl_Time *timeout) {
    HostSleepMilliseconds(timeout == NULL ? INFINITY : timeout->sec * 1e3 + timeout->usec / 1e3);
    return 0;
}

/* These serve other threads and foreign event loops, and there are neither. */
ClientData Tcl_InitNotifier(void) { return NULL; }
void Tcl_FinalizeNotifier(ClientData notifier) {}
void Tcl_AlertNotifier(ClientData notifier) {}
void Tcl_SetTimer(const Tcl_Time *timeout) {}
void Tcl_ServiceModeHook(int mode) {}
