local show, lfs = require "show", require "lfs"
local function names(folder)
  local found = {}
  for name in lfs.dir(folder) do found[name] = true end
  return found
end

show(lfs.currentdir(), lfs._VERSION, _G.lfs == lfs)
show(lfs.mkdir("a")) show(lfs.mkdir("a")) show(lfs.mkdir("b/c")) show(lfs.mkdir("show.lua/c"))
do local file = assert(io.open("a/f", "w")) file:write("hello") file:close() end
show(names("a"), names("./a/"))
show(lfs.attributes("a/f", "size"), lfs.attributes("a", "mode"), lfs.symlinkattributes("a/f", "mode"))
show(lfs.attributes("/dev/null", "mode"), lfs.attributes("a/f", "nlink"), lfs.attributes("a/f", "permissions"):sub(1, 3))
local kinds, into = {}, { mine = true }
for key, value in pairs(lfs.attributes("a/f", into)) do kinds[key] = type(value) end
show(kinds, into.size, lfs.attributes("a", "ino") ~= lfs.attributes("a/f", "ino"))
show(lfs.attributes("none")) show(lfs.attributes("a/f/g"))
show(pcall(function() lfs.attributes("a", "colour") end))
show(pcall(function() lfs.attributes() end))
show(pcall(function() lfs.dir("none") end))
show(pcall(function() lfs.dir("a/f") end))
show(pcall(function() lfs.dir({}) end))

show(lfs.touch("a/f", 10, 20), lfs.attributes("a/f", "access"), lfs.attributes("a/f", "modification"))
show(lfs.touch("a/f", 30), lfs.attributes("a/f", "modification"))
show(lfs.touch("a/f"), lfs.attributes("a/f", "modification") > 1e9, lfs.touch("none"))

show(lfs.chdir("a"), lfs.currentdir(), io.open("f"):read("*a"))
show(lfs.chdir("f")) show(lfs.chdir("none")) show(lfs.chdir(".."), lfs.currentdir())

local iterate, directory = lfs.dir("a")
show(type(directory:next()), type(iterate(directory)), type(directory:next()), directory:next())
show(pcall(function() iterate(directory) end))
directory:close()

local file = assert(io.open("a/f", "r+"))
show(lfs.lock(file, "w"), lfs.unlock(file), lfs.setmode(file, "text"))
show(pcall(function() lfs.lock(file, "x") end))
show(pcall(function() lfs.setmode(file, "x") end))
file:close()
show(pcall(function() lfs.lock(file, "r") end))
show(lfs.link("a/f", "hard")) show(lfs.link("a/f", "soft", true)) show(lfs.link("a/f", "soft", true))
show(lfs.attributes("hard", "nlink"), lfs.attributes("soft", "mode"), lfs.symlinkattributes("soft", "mode"))
show(lfs.symlinkattributes("soft", "target"), lfs.symlinkattributes("soft").target, lfs.symlinkattributes("soft", "size"))
show(os.remove("hard"), os.remove("soft"))
local lock = lfs.lock_dir("a")
show(names("a"), lfs.lock_dir("a"))
lock:free()
show(names("a"), lfs.lock_dir("none"))
show(lfs.rmdir("a")) show(lfs.rmdir("a/f")) show(os.remove("a/f"), lfs.rmdir("a"), lfs.rmdir("a"))
