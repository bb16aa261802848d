proc main {} {
    for {set i 0} {$i < 10000} {incr i} {
        regexp {(\w+)@(\w+)\.com} "mail to user$i@example.com now" -> user domain
        incr total [string length $user]
    }
    return $total
}
main
