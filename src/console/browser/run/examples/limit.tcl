# A cache that never forgets. The job stops at its limit and marks
# the line that asked for too much; catch cannot stop that.
proc render {id} {
  set body [string repeat "row $id\n" 1000]
  return [dict create id $id body $body]
}

for {set id 1} {$id <= 1000000} {incr id} {
  set cache($id) [render $id]
  if {$id % 100 == 0} { puts "$id pages cached" }
}
