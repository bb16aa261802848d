local show = require "show"
local function write(name, text) local file = assert(io.open(name, "w")) file:write(text) file:close() end

local file = assert(io.open("f", "wb+"))
show(file:write("one\n", 2, " 0x10 -.5e1 x\n", 2^53, ("x"):rep(3000), "\nlast"), file:seek(), file:seek("set"))
show(file:read("*l", "*n", "*n", "*n", "*n"))
show(file:read(), #file:read("*l"), file:read(0), file:read(2^32), file:read("*a"), file:read(0))
show(file:seek("set", 2^33), file:seek("set", -1))
show(file:close(), io.type(file), tostring(file), pcall(file.read, file))
show(io.open("none")) show(io.open("f", "z")) show(io.open("f", "")) show(io.open("f", "rt"):read())
show(io.open("f"):write("x")) show(io.open("g", "w"):read(1)) show(io.open("."):read(1))
show(pcall(io.read, "a")) show(pcall(io.lines, "none")) show(pcall(io.open("g", "w"):lines()))
for line in io.lines("f") do show(#line) end
show(os.rename("none", "h")) show(os.remove("none")) show(os.rename("g", "h"), io.stderr:close())
show(io.read("*n", "*l")) show(dofile())

write("a.lua", "#!/bin/lua\nreturn debug.getinfo(1, 'l').currentline, ...")
write("bad.lua", "\nx =")
show(dofile("a.lua"), require "a") show(loadfile("bad.lua")) show(loadfile("none"))
show(pcall(require, "bad")) show(pcall(require, "bad"))
print("cut\0here", 1, nil)
