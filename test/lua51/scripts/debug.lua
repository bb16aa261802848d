local show = require "show"

local function locals(first)
  local second = 2
  show(debug.getlocal(1, 1))
  show(debug.setlocal(1, 2, "two"), debug.setlocal(1, 99, 0), second)
end
locals(1)
local thread = coroutine.create(function(given) coroutine.yield() return given end)
coroutine.resume(thread, "old")
show(debug.getlocal(thread, 1, 1)) show(debug.setlocal(thread, 1, 1, "new"), coroutine.resume(thread))
show(debug.getinfo(locals, "L").activelines, debug.getinfo(1, "l").currentline, pcall(debug.getinfo, 1, "X"))

local proxy = newproxy()
show(debug.setmetatable(proxy, { __len = function() return 7 end }), #proxy, debug.getfenv(debug.setfenv(proxy, { 1 })))
show(debug.getregistry()._LOADED == package.loaded, debug.getfenv(print) == _G)

local events = {}
local function record(event, line) events[#events + 1] = event .. (line or "") end
local function leaf() return 1 end
local function tail() return leaf() end
debug.sethook(record, "l")
for _ = 1, 2 do
  tail()
end
debug.sethook(record, "cr")
tail()
debug.sethook()
local _ = setmetatable({}, { __index = function() debug.sethook(record, "l") end }).x
_ = 1
debug.sethook()
show(table.concat(events, " "), (debug.gethook()))
thread = coroutine.create(function() while true do end end)
debug.sethook(thread, function() error("enough", 0) end, "", 100)
collectgarbage()
show(debug.gethook(thread)) show(coroutine.resume(thread))

local function down(n)
  if n == 0 then return debug.traceback("bottom") end
  if n % 3 == 0 then return down(n - 1) end
  return (down(n - 1))
end
for _, depth in ipairs { 5, 19, 20, 21, 22, 60 } do show(coroutine.wrap(down)(depth)) end
