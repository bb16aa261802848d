# Listeners that are never removed. One line allocates
# the memory, and another name holds it.
proc listen {callback} { lappend ::listeners $callback }

proc handle {n} {
  set request [dict create id $n]
  dict set request body [string repeat x 500]$n
  listen [list reply $request]
}

for {set n 1} {$n <= 1000000} {incr n} {
  handle $n
  if {$n % 2000 == 0} { puts "$n requests handled" }
}
