-- Runs once, before the snapshot: takes away what reaches the host, and puts the host's own functions in.
local host, json, memory = ...

dofile, loadfile = nil
io.open, io.popen, io.tmpfile = nil
os.execute, os.getenv, os.remove, os.rename, os.tmpname = nil
package.loadlib, package.searchpath = nil
package.path, package.cpath = "", ""
-- The table of C libraries has a finalizer, and a job with no finalizers need not close its state.
debug.getregistry()._CLIBS = nil
for name in pairs(debug) do
  if name ~= "traceback" and name ~= "getinfo" then debug[name] = nil end
end

-- A job that is stopped keeps all that it has written.
io.stdout:setvbuf("no")

os.clock, os.exit = host.clock, host.exit

local query = os.setlocale
function os.setlocale(locale, category)
  query(nil, category)
  return (locale == nil or locale == "" or locale == "C" or locale == "POSIX") and "C" or nil
end

-- Ours come last, so that a job may bring a module called "json" of its own.
local libraries = { json = json, memory = memory }
local function findLibrary(name)
  local library = libraries[name]
  return library and function() return library end
end
package.searchers = { package.searchers[1], host.findModule, findLibrary }
_G.json, _G.memory = json, memory

return host.noteError, math.randomseed, _G
