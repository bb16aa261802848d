# Writes one byte past a block. Its guard zone shows the damage when
# the block is freed. Switch on Fence to stop at the write itself.
set name guardzone
set buffer [memory ckalloc [string length $name]]

for {set i 0} {$i < [string length $name]} {incr i} {
  memory poke $buffer $i [scan [string index $name $i] %c]
}
memory poke $buffer $i 0 ;# there is no room for the terminator

memory ckfree $buffer
