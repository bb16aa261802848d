proc main {limit} {
    set isPrime [lrepeat [expr {$limit + 1}] 1]
    for {set i 2} {$i <= $limit} {incr i} {
        if {![lindex $isPrime $i]} continue
        incr count
        for {set j [expr {$i * 2}]} {$j <= $limit} {incr j $i} {lset isPrime $j 0}
    }
    return $count
}
main 1000000
