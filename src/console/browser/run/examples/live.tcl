# Fills a buffer and drops it, until its time is up.
# Watch the chart and the output, find the holders,
# switch the trace on and off, or cancel the job.
set buffer {}

while 1 {
  lappend buffer [string repeat x 20000]
  if {[llength $buffer] % 50 == 0} { puts "[llength $buffer] strings in the buffer" }
  if {[llength $buffer] == 250} {
    set buffer {}
  }
  after 10
}
