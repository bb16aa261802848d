# Finds the primes up to the input's n. The job shows, beside each line,
# the bytes that it allocated and that were still live at the end.
set limit [dict get $input n]
set composite [lrepeat [expr {$limit + 1}] 0]
set primes {}

for {set n 2} {$n <= $limit} {incr n} {
  if {![lindex $composite $n]} {
    lappend primes $n
    for {set multiple [expr {$n * 2}]} {$multiple <= $limit} {incr multiple $n} {
      lset composite $multiple 1
    }
  }
}

puts "[llength $primes] primes up to $limit"
dict create count [llength $primes] largest [lindex $primes end]
