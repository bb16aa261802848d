# Runs once, after init.tcl; every job starts from what it leaves.

# The job's own folder is searched for packages, after the index that the host makes of its modules.
lappend auto_path /job

# Finding a package by searching costs more than most jobs do, so the library's are known from the start.
foreach dir {http msgcat opt platform tcltest} {
    set dir [file join $tcl_library $dir]
    source [file join $dir pkgIndex.tcl]
}
unset dir

# There are no programs for `unknown` to try.
set auto_noexec 1

# With no /etc/localtime, `clock format` would call local time "+0000".
set tcl::clock::CachedSystemTimeZone :UTC

# Opens the standard channels.
chan names
