proc main {} {
    set x 1
    for {set i 0} {$i < 200000} {incr i} {lappend numbers [set x [expr {($x * 1103515245 + 12345) % 2147483648}]]}
    lindex [lsort [lsort -integer $numbers]] 1000
}
main
