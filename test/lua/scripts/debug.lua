local show = require "show"

local function locals(first, ...)
  local second = 2
  show(debug.getlocal(1, 1)) show(debug.getlocal(1, -1)) show(debug.getlocal(1, -2))
  show(debug.setlocal(1, 2, "two"), debug.setlocal(1, -1, "more"), debug.setlocal(1, 99, 0), second, ...)
end
locals(1, "extra")
show(debug.getlocal(locals, 1), debug.getlocal(locals, 2), (pcall(debug.getlocal, 99, 1)))
local thread = coroutine.create(function(given) coroutine.yield() return given end)
coroutine.resume(thread, "old")
show(debug.getlocal(thread, 1, 1)) show(debug.setlocal(thread, 1, 1, "new"), coroutine.resume(thread))

local a, b = 1, 2
local function getA() return a end
local function getB() return b end
local function getBoth() return a, b end
show(debug.setupvalue(getA, 1, 10), a, debug.getupvalue(getA, 1)) show(debug.getupvalue(getA, 2))
show(debug.upvalueid(getA, 1) == debug.upvalueid(getBoth, 1), debug.upvalueid(getA, 1) == debug.upvalueid(getB, 1))
show(({ [debug.upvalueid(getA, 1)] = "a", [debug.upvalueid(getB, 1)] = "b" })[debug.upvalueid(getBoth, 1)])
debug.upvaluejoin(getA, 1, getB, 1)
show(getA(), getBoth())

local guarded = setmetatable({}, { __metatable = "no" })
show(debug.getmetatable(guarded), debug.setmetatable(guarded, nil) == guarded, getmetatable(guarded))
debug.setmetatable(0, { __index = function(number, key) return key .. number end })
collectgarbage()
show((5).n, debug.setmetatable(0, nil))
show(debug.getregistry()._LOADED == package.loaded)

local events = {}
local function record(event, line) events[#events + 1] = event .. (line or "") end
debug.sethook(record, "l")
for _ = 1, 2 do
  getB()
end
debug.sethook(record, "cr")
getB()
debug.sethook()
show(table.concat(events, " "), (debug.gethook()))
thread = coroutine.create(function() while true do end end)
debug.sethook(thread, function() error("enough", 0) end, "", 100)
collectgarbage()
show(debug.gethook(thread)) show(coroutine.resume(thread))
