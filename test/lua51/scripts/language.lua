-- The main loop's quick paths, strings that are built in place, and what only 5.1 has.
local show = require "show"

local log = {}
local watched = setmetatable({ 1, nil, 3, here = 1 }, {
  __index = function(_, key) return "no " .. tostring(key) end,
  __newindex = function(t, key, value) log[#log + 1] = key rawset(t, key, value) end,
})
show(watched[1], watched[2], watched[4], watched.here, watched.gone, watched[true])
watched[1], watched[2], watched.here, watched.new = 0, 0, nil, 0
watched.here = 2
show(log)
local meta = { __index = false }
local object = setmetatable({}, meta)
meta.__index = nil
show(object.x)
meta.__index = { x = "late" }
show(object.x, pcall(function() local t = {} t[nil] = 1 end))
show(pcall(function() local t = {} t[0 / 0] = 1 end))
show(pcall(function() local s = "text" s.x = 1 end))
show(pcall(function() return log.a.b end))

local order = { __lt = function(a, b) return a.n < b.n end, __eq = function(a, b) return a.n == b.n end }
local one, two, same = setmetatable({ n = 1 }, order), setmetatable({ n = 2 }, order), setmetatable({ n = 1 }, order)
local nan = 0 / 0
show(one < two, two <= one, one == same, one ~= two, nan == nan, nan < 1, nan >= 1, "a" < "b", "1" == 1, nil == false)
show(true == true, print == print, 0 == -0, pcall(function() return 1 < "2" end))

local long = ("ab"):rep(200)
local keys = { [long .. long] = "found" }
show(keys[("ab"):rep(400)], long .. 1 .. long == table.concat { long, 1, long }, #("xyz"):rep(1001), ("x"):rep(-1), ("x"):rep(1))
show(#long:gsub("b", long), long:rep(9):upper():reverse():sub(-3), ("%s|%5s"):format(long:rep(4), "x"):sub(-8))
show(setmetatable({}, { __concat = function(_, text) return #text end }) .. long .. long)

local function old(first, ...) return arg.n, arg[1], first end
show(old()) show(old(1, 2, 3))
local many = {}
for i = 1, 300 do many[i] = { i } end
local copy = { 0, unpack(many) }
show(#copy, copy[301][1], select("#", unpack(many)), table.getn(copy), table.maxn { [7.5] = 1 })

local getters = {}
for i = 1, 3 do
  local a, b, c = { i }, { i * 2 }, { i * 3 }
  local _ = function() return b end
  _ = nil
  getters[i] = function() return c[1] + a[1] + b[1] end
end
show(getters[1](), getters[3]())

local function deep(n) if n == 0 then return setmetatable({}, { __call = function(_, x) return x end })(0) end return 1 + deep(n - 1) end
show(coroutine.wrap(deep)(200))
local chain = setmetatable({}, { __index = function(t, n) return n == 0 and "" or t[n - 1] .. "." end })
show(#coroutine.wrap(function() return chain[60] end)())
show(coroutine.resume(coroutine.create(function() pcall(coroutine.yield) return pcall(coroutine.yield) end)))
show(xpcall(function() error({}) end, type))

local fenced = loadstring("y = 1 return x", "=fenced")
setfenv(fenced, { x = "inside" })
show(fenced(), getfenv(fenced).y, y, loadstring("x = = 1"))
package.preload["old.style"] = loadstring("module(..., package.seeall) function name() return tostring(_NAME) end")
show(require("old.style").name(), _G.old.style._PACKAGE)
local pieces = { "return func", "tion(a) local t = { a, 'lit", "eral' } return function() return t end end" }
show(load(function() return table.remove(pieces, 1) end)()(5)())

local weak, finalized = setmetatable({}, { __mode = "v" }), {}
for i = 1, 3 do
  local proxy = newproxy(true)
  getmetatable(proxy).__gc = function() finalized[i] = true end
  weak[i], weak[-i] = proxy, {}
end
collectgarbage()
show(next(weak), finalized)
last = newproxy(true)
getmetatable(last).__gc = function() print("closed") end

local lpeg = require "lpeg"
show(lpeg.Cs((lpeg.P "a" / long + 1)^0):match("banana"):len(), lpeg.Ct(lpeg.C(1)^0):match("abc"), _G.lpeg == lpeg)
