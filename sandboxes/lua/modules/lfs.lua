-- LuaFileSystem 1.8. What needs an object or a file handle is here, and the rest is in lfs.ts.
local host = ...

local lfs = { _VERSION = "LuaFileSystem 1.8.0", _DESCRIPTION = "LuaFileSystem's functions on the job's files" }
for _, name in ipairs { "attributes", "symlinkattributes", "chdir", "currentdir", "link", "mkdir", "rmdir", "touch" } do
  lfs[name] = host[name]
end

-- Blames the caller of the function that calls the check. As in C, that goes by its caller's name for it, if it has one.
local function badArgument(position, name, problem)
  name = debug.getinfo(3, "n").name or name
  error("bad argument #" .. position .. " to '" .. name .. "' (" .. problem .. ")", 4)
end

local function checkString(value, position, name)
  local kind = type(value)
  if kind ~= "string" and kind ~= "number" then badArgument(position, name, "string expected, got " .. kind) end
end

local function checkFile(file, name)
  local kind = io.type(file)
  if not kind then badArgument(1, name, "FILE* expected, got " .. type(file)) end
  if kind ~= "file" then error(name .. ": closed file", 3) end
end

local Directory = { __name = "directory metatable" }
Directory.__index = Directory

local function checkOpen(directory)
  if getmetatable(directory) ~= Directory then
    badArgument(1, "next", "directory metatable expected, got " .. type(directory))
  end
  if not directory.names then badArgument(1, "next", "closed directory") end
end

function Directory:next()
  checkOpen(self)
  self.position = self.position + 1
  local name = self.names[self.position]
  if name then return name end
  self.names = nil
end

function Directory:close()
  self.names = nil
end
Directory.__close = Directory.close

function lfs.dir(path)
  checkString(path, 1, "dir")
  local names, message = host.list(path)
  if not names then error(message, 2) end
  local directory = setmetatable({ names = names, position = 0 }, Directory)
  if _VERSION >= "Lua 5.4" then return Directory.next, directory, nil, directory end
  return Directory.next, directory
end

-- A process never stands in the way of its own locks, and a job is alone with its files.
function lfs.lock(file, mode)
  checkFile(file, "lock")
  checkString(mode, 2, "lock")
  if not string.find(mode, "^[rwu]") then error("lock: invalid mode", 2) end
  return true
end

function lfs.unlock(file)
  checkFile(file, "unlock")
  return true
end

local function checkMode(mode)
  if mode ~= "binary" and mode ~= "text" then badArgument(2, "setmode", "invalid option '" .. mode .. "'") end
end

function lfs.setmode(file, mode)
  checkFile(file, "setmode")
  checkString(mode, 2, "setmode")
  checkMode(mode)
  return true, "binary"
end

local Lock = { __name = "lock metatable" }
Lock.__index = Lock

function Lock:free()
  if self.path then host.release(self.path) end
  self.path = nil
end
Lock.__gc = Lock.free

function lfs.lock_dir(folder)
  checkString(folder, 1, "lock_dir")
  local path = folder .. "/lockfile.lfs"
  local claimed, message = host.claim(path)
  if not claimed then return nil, message end
  return setmetatable({ path = path }, Lock)
end

-- The original sets this global too, and older programs rely on it.
rawset(_G, "lfs", lfs)
return lfs
