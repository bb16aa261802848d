# Searches a list again and again, and runs out of time.
# The job says where the steps went.
proc contains {list wanted} {
  foreach item $list {
    if {$item eq $wanted} { return 1 }
  }
  return 0
}

proc add {name item} {
  upvar $name list
  if {![contains $list $item]} { lappend list $item }
}

lassign {} users pages
for {set visit 1} {$visit <= 1000000} {incr visit} {
  add users "user [expr {$visit % 3000}]"
  add pages "page [expr {$visit % 400}]"
}
