local show, system, term = require "show", require "system.core", require "term.core"

local before = system.monotime()
show(system.sleep(0.01))
show(system.sleep(-1))
show(system.monotime() - before > 0.009, math.abs(system.gettime() - os.time()) < 60)
show(pcall(function() system.sleep() end))
show(term.isatty(io.stdout), (pcall(term.isatty, 1)))
