proc main {} {
    for {set round 0} {$round < 20} {incr round} {
        set text ""
        for {set i 0} {$i < 10000} {incr i} {append text [format "w%d " [expr {$i * 7 % 1000}]]}
        foreach word [split $text] {incr total [string length [string toupper [string map {w xy} $word]]]}
    }
    return $total
}
main
