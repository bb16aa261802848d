for {set i 0} {$i < 300000} {incr i} {incr counts([expr {$i % 5000}],x)}
array size counts
