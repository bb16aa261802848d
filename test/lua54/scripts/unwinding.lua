-- Errors and yields must leave every kind of C frame at once, and be caught by the right call.
local function fails(pattern, ...)
  local ok, message = pcall(...)
  assert(not ok and tostring(message):find(pattern), tostring(message))
end
local calls = 0
local function raise() calls = calls + 1 error("raised") end
local hostile = setmetatable({}, {
  __index = raise, __newindex = raise, __len = raise, __tostring = raise, __pairs = raise, __lt = raise, __concat = raise,
})

for _, attempt in ipairs {
  function() table.sort({ 3, 2, 1, 5, 4 }, raise) end,
  function() table.sort { hostile, hostile, hostile } end,
  function() (("a"):rep(2000)):gsub(".", raise) end,
  function() ("abc"):gsub(".", hostile) end,
  function() table.concat(hostile, "", 1, 5) end,
  function() table.move(hostile, 1, 5, 2) end,
  function() table.unpack(hostile, 1, 5) end,
  function() table.insert(hostile, 1) end,
  function() print(hostile, hostile) end,
  function() string.format("%s%s", hostile, hostile) end,
  function() for _ in pairs(hostile) do end end,
  function() for _ in ipairs(hostile) do end end,
  function() return "a" .. hostile .. "b" end,
  function() return os.time(hostile) end,
  function() package.preload.bad = raise; require "bad" end,
  function() coroutine.wrap(raise)() end,
} do
  calls = 0
  fails("raised", attempt)
  assert(calls == 1)
end

assert(select(2, load(raise)):find("raised"))
assert(select(2, load("x = }")):find("unexpected symbol"))
assert(select(2, load("return " .. ("("):rep(300))):find("overflow"))
fails("malformed pattern", string.find, "a", "[a")
fails("pattern too complex", string.match, ("a"):rep(300000), (".?"):rep(300000))
fails("bad argument #1 to", string.rep)
fails("stack overflow", function() local function f() return 1 + f() end f() end)
assert(select(2, xpcall(error, function(message) return message .. "!" end, "handled")) == "handled!")
assert(not xpcall(error, error))

-- To-be-closed variables run in order, and a later error replaces an earlier one.
local log = {}
local function closing(name, fail)
  return setmetatable({}, { __close = function(_, error_so_far)
    log[#log + 1] = name .. ":" .. tostring(error_so_far)
    if fail then error(name, 0) end
  end })
end
fails("^inner$", function()
  local a <close> = closing("outer")
  local b <close> = closing("inner", true)
  error("first", 0)
end)
assert(table.concat(log, " ") == "inner:first outer:inner")

-- Yields cross pcall, metamethods, iterators and __close, and an error after a yield finds its pcall.
local lazy = setmetatable({}, { __add = function() return coroutine.yield("add") end, __close = function() coroutine.yield("close") end })
local co = coroutine.wrap(function()
  local ok, message = pcall(function()
    local c <close> = lazy
    for value in function() return coroutine.yield("next") end do assert(value + lazy == "resumed") break end
    error("late", 0)
  end)
  return ok, message
end)
assert(co() == "next" and co(1) == "add" and co("resumed") == "close")
local ok, message = co()
assert(ok == false and message == "late")
fails("yield across a C%-call boundary", coroutine.wrap(function() table.sort({ 1, 2, 3 }, coroutine.yield) end))
fails("outside a coroutine", coroutine.yield)

local suspended = coroutine.create(function() local c <close> = closing("held", true) coroutine.yield() end)
coroutine.resume(suspended)
assert(select(2, coroutine.close(suspended)) == "held" and coroutine.status(suspended) == "dead")
local function nest() return coroutine.wrap(nest)() end
fails("stack overflow", nest)

-- An error in a finalizer goes no further, and many errors leave the C stack where it was.
setmetatable({}, { __gc = raise })
collectgarbage()
for _ = 1, 20000 do pcall(string.gsub, "a", ".", raise) end
