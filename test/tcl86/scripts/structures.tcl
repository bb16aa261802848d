# Leaves some of every structure that a walk of the heap knows, and passes through many states on the way.
set ballast [string repeat x 100000]

namespace eval app {
    variable cache
    variable config [dict create name test limits {a 1 b 2}]
    namespace export get
    namespace ensemble create
    proc get {key {default none} args} {
        variable cache
        upvar 1 n outer
        set local($key) [list $key $outer]
        switch $key {0 {set a 1} default {set b \
            2}}
        dict for {name value} $::app::config {append cache($key) $name [string toupper $value]}
        lsort -command {string compare} [lmap part [split $cache($key) {}] {format %s $part}]
    }
}
for {set n 0} {$n < 14} {incr n} {app get $n}
set numbers [list [expr {7 ** 99}] 1.5 [binary format a40 x] [file normalize a/b]]
regexp [set pattern {^(a|b)+$}] ab
apply [set lambda {{a} {list $a}}] 1
set search [array startsearch app::cache]
trace add variable app::config write {apply {args {}}}
trace add execution app::get enter list
interp alias {} shout {} string toupper

oo::class create Store {
    variable items
    constructor args {set items $args}
    method add item {lappend items $item}
    forward size llength
    destructor {unset items}
}
for {set n 0} {$n < 20} {incr n} {[Store new $n] add $n}
oo::objdefine [Store create store] method own {} {}
[Store new] destroy

proc count from {
    set seen($from) 1
    while 1 {yield [incr from]}
}
coroutine inner count 1
coroutine outer apply {{} {inner; yield; inner; yield}}
outer

after 100000 [list puts late]
after 0 {set done 1}
vwait done
after idle [list puts idle]
proc handle {method channel args} {
    if {$method eq "initialize"} {return {initialize finalize watch read}}
    if {$method eq "read"} {return "a line\n"}
}
set channel [chan create read handle]
gets $channel
fileevent $channel readable [list gets $channel]

interp create -safe kid
kid eval {set own [lrepeat 9 a]; proc p {} {return 1}; p}
catch {error message info}
list
