oo::class create Counter {
    variable count
    method add {amount} {incr count $amount}
}
proc numbers {} {while 1 {yield [incr i]}}
proc main {} {
    set counter [Counter new]
    coroutine next numbers
    for {set i 0} {$i < 300000} {incr i} {$counter add [next]}
    $counter add 0
}
main
