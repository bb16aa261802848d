-- Calls every library function with arguments drawn at random. A JavaScript error in any would end the job.
local pcall, random, unpack, create, resume = pcall, math.random, table.unpack, coroutine.create, coroutine.resume
local skipped = {[os.exit] = true, [math.randomseed] = true, [collectgarbage] = true, [coroutine.yield] = true,
  -- These would derail this script itself.
  [debug.setlocal] = true, [debug.sethook] = true, [debug.setmetatable] = true}
local functions = {}
for _, library in ipairs{_G, string, table, math, utf8, coroutine, os, io, debug, json, bit32, package, package.searchers,
  require "lfs", require "cjson", getmetatable(io.stdin)} do
  for _, value in pairs(library) do
    if type(value) == "function" and not skipped[value] then functions[#functions + 1] = value end
  end
end
-- A count as large as this is a fair way to meet a limit in these.
local counting = {[string.rep] = true, [table.move] = true, [table.insert] = true, [table.remove] = true, [table.unpack] = true}

local plain = {false, true, 0, 1, -1, 2, 3, 36, 300, 0.5, -0.0, 0 / 0, 1 / 0, 1e300, "", "a", "abc", "10", "\0", "\255\254",
  "é€", "%", "%5", "%5.", "%d%s", "%q", "%-5s", "%c", "%a", "%.99f", "%.99g", "%1", "(a", "()", "[a", "%b", "%f", "a-$", "^", ">S", "fLnSltu",
  "i3", "s1", "z", "!4i8Xd", "c2", "d", "n", "*t", "#", "return 1", ("long"):rep(30), json.null, io.stdin, io.stdout, type, string.len}
local function value(extreme)
  local kind = random(20)
  if kind == 1 then return nil end
  if kind == 2 then return {3, 1, "two", year = 1e9 // 1, month = -5, day = 1} end
  if kind == 3 then return setmetatable({2, 1}, {__name = "named", __index = {}}) end
  if kind == 4 then return function(...) return nil, ... end end
  if kind == 5 then
    local thread = create(function(...) coroutine.yield(...) error() end)
    for _ = 1, random(0, 2) do resume(thread) end
    return thread
  end
  if kind == 6 and extreme then return ({math.maxinteger, math.mininteger, 2^53 - 1})[random(3)] end
  return plain[random(#plain)]
end

local calls = 0
for _, call in ipairs(functions) do
  for _ = 1, tonumber(arg[1] or 200) do
    local arguments, count = {}, random(0, 5)
    for i = 1, count do arguments[i] = value(not counting[call]) end
    pcall(call, unpack(arguments, 1, count))
    calls = calls + 1
  end
end
return calls
