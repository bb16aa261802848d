-- Runs one test file as the suite's all.lua would, but from its text. If it fails, returns the line of the file's main
-- chunk that was running, and the message.
local name = ...
local getinfo, tostring = debug.getinfo, tostring
local chunk = assert(loadfile(name))
Message = print

local line
local function noteLine(message)
  for level = 2, math.huge do
    local frame = getinfo(level, "fl")
    if frame == nil then return message end
    if frame.func == chunk then line = frame.currentline end
  end
end

local function run() return xpcall(chunk, noteLine) end

-- One file yields from its main chunk, and others test that they are on the main thread.
local resume = name == "big.lua" and coroutine.wrap(run) or run
local passed, message
repeat passed, message = resume() until type(passed) == "boolean"
return not passed and { line = line, message = tostring(message) } or nil
