# Raw blocks stand for a C extension's memory: nothing frees them for you.
# The early return below forgets one, and the Leaks tab names it.
proc checksum {text} {
  set buffer [memory ckalloc 64]
  set sum 0
  for {set i 0} {$i < [string length $text]} {incr i} {
    set byte [scan [string index $text $i] %c]
    if {$byte == 33} { return none } ;# "!" is refused, with no ckfree
    memory poke $buffer $i $byte
    incr sum $byte
  }
  memory ckfree $buffer
  return $sum
}

puts "[checksum freed] [checksum forgotten!] [checksum {freed too}]"
