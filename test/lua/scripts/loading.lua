local show = require "show"
local function write(name, text) assert(io.open(name, "w")):write(text):close() end

write("a.lua", "\239\187\191#!/bin/lua\nreturn x, debug and debug.getinfo(1, 'l').currentline, ...")
write("bad.lua", "\nx =")
write("yields.lua", "return coroutine.yield(1)")
show(dofile("a.lua"))
show(loadfile("./a.lua", "t", { x = "mine" })(7))
show(loadfile("a.lua", "b")) show(loadfile("bad.lua")) show(loadfile("none")) show(loadfile("."))
show(pcall(dofile, "none")) show(pcall(dofile, "bad.lua"))
local resume = coroutine.wrap(dofile)
show(resume("yields.lua"), resume(2, 3))
show(dofile())

show(package.config, package.searchpath("a", "?.x;./?.lua"))
show(package.searchpath("p.q", "?.x;/?/?"))
show(package.searchpath("p.q", "?", ""))
show(package.searchpath("p-q", "?", "-", "+"))
write("b.mod", "return { ... }")
package.path = "./?.mod;" .. package.path
show((require "b"), (require "./b"))
show(pcall(require, "bad"))
package.path = nil
show(pcall(require, "other"))
