proc main {} {
    set product 1
    for {set i 1} {$i < 5000} {incr i} {set product [expr {$product * $i}]}
    string length $product
}
main
