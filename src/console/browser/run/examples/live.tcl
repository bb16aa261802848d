# Fills a buffer and drops it, until its time is up. While it goes on,
# watch the chart, switch the trace on and off, or cancel the job.
set buffer {}

while 1 {
  lappend buffer [string repeat x 20000]
  if {[llength $buffer] == 250} {
    set buffer {}
  }
  after 10
}
