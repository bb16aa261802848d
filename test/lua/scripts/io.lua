local show = require "show"
local function contents(name) return assert(io.open(name, "rb")):read("a") end

local file = assert(io.open("f", "w+"))
show(file:write("one\n", 2, " 0x1p4 -.5e1 1e\n\0\255\n", ("x"):rep(3000), "\nlast") == file, file:seek(), file:seek("set"))
show(file:read("L", "n", "n", "n", "n", "l"))
show(file:read(), file:read(1), file:seek(), file:read("l"), #file:read("l"), file:read(0), file:read(9))
show(file:read("a"), file:read(0), file:read(1), file:read("l"), file:seek("end", -4), file:seek("set", -1))
show(file:seek("set"), file:read(2), file:seek("cur"), file:write("E"), file:seek("set"), file:read())
show(file:setvbuf("no"), file:seek("end", 2), file:write("!"), file:seek("end", -4), file:read("a"))
show(file:close(), io.type(file), tostring(file), pcall(file.read, file))
show(pcall(file.close, file))

assert(io.open("f", "w")):write("a\nb\n"):close()
file = assert(io.open("f", "a"))
show(file:seek(), file:seek("set"), file:write("c"), file:read(1)) file:close()
file = assert(io.open("f", "a+"))
show(file:read("l"), file:seek("cur"), file:write("d"), file:seek("set"), file:read("a")) file:close()
show(io.open("f"):write("x"))
show(io.open("none")) show(io.open("none/f", "w")) show(io.open("f/g")) show(io.open("")) show(io.open(".", "w"))
show(io.open("."):read(1)) show(io.open("f\0ignored"))
show(pcall(function() io.open("f", "rw") end))
show(pcall(function() io.open() end))

for first, rest in io.lines("f", 1, "L") do show(first, rest) end
local lines = io.lines("f")
while lines() do end
show(pcall(lines))
show((pcall(io.lines, "none")), pcall(io.lines(".")))

show(io.read("n"), io.read(3), io.stdin:seek())
show(io.input("f") ~= io.stdin, io.read(), io.input():close(), (pcall(io.read)))
show(pcall(io.input, "none"))
io.input(io.stdin)
show(io.read("a"))
io.output("g") io.write("kept") io.close()
local wrote = pcall(io.write, "lost")
io.output(io.stdout)
show(wrote, contents("g"), io.stderr:close())

file = io.tmpfile()
show(file:write("scratch"):seek("set", 3), file:read("a"), file:close())
show(io.open("/dev/null", "w"):write("x"), contents("/dev/null"))

file = assert(io.open("g"))
show(os.rename("g", "h"), os.remove("h"), file:read("a"), io.open("h"))
show(os.rename("g", "h")) show(os.remove("h"))
local name = os.tmpname()
show(name:match("^/tmp/lua_%w+$") == name, contents(name), os.remove(name))
show(os.getenv("MODE"), os.getenv("HOME"), pcall(function() os.getenv() end))
