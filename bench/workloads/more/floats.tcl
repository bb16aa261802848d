proc main {} {
    for {set y -1.0} {$y < 1} {set y [expr {$y + 0.02}]} {
        for {set x -2.0} {$x < 1} {set x [expr {$x + 0.02}]} {
            set a [set b 0.0]
            for {set i 0} {$i < 100 && $a * $a + $b * $b < 4} {incr i} {
                set next [expr {$a * $a - $b * $b + $x}]
                set b [expr {2 * $a * $b + $y}]
                set a $next
            }
            incr total $i
        }
    }
    return $total
}
main
