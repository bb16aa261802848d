-- Every instruction that can call out must find its registers again after the stack has moved.
local function deepen(n) return n > 0 and 1 + deepen(n - 1) or 0 end
local function moving(result)
  return function() deepen(300) return result end
end

local events = {}
for name in ("add sub mul div mod pow idiv band bor bxor shl shr unm bnot concat len index call"):gmatch("%a+") do
  events["__" .. name] = moving(7)
end
for name in ("eq lt le newindex close"):gmatch("%a+") do events["__" .. name] = moving(true) end

local snippets = {
  "o + o", "o + 1", "1 + o", "o - 1.5", "o * 2", "o / 2", "o % 2", "o ^ 2", "o // 2", "o & 1", "o | o", "o ~ 1",
  "o << 1", "1 << o", "o >> 1", "o << o", "-o", "~o", "o .. 'x'", "o .. 'b' .. o", "#o", "o.field", "o[1]", "o[a]",
  "o[a .. 'k']", "o()", "(o == p) and 7", "(o < p) and 7", "(o <= p) and 7", "(o > 1) and 7", "(o >= 1) and 7",
  "(o < 1) and 7", "(o <= 1) and 7", "(function(...) return ... end)(o())", "select('#', table.unpack({}, 1, 900)) and 7",
}
local statements = {
  "o.field = 1", "o[1] = 1", "o[a] = 1", "do local c <close> = o end",
  "for _ in function() deepen(300) end do end", "for _ in next, {1}, nil, o do end",
  "do local _ENV = o; (function() global = other end)() end",
}
for _, snippet in ipairs(snippets) do statements[#statements + 1] = "r = " .. snippet .. "; assert(r == 7)" end
statements[#statements + 1] = "r = (function() local c <close> = o; return a, b end)(); assert(r == 11)"

for _, statement in ipairs(statements) do
  local chunk = assert(load(([[
    local o, p, deepen = ...
    local a, b, r = 11, 22
    local function shared() return a end
    %s
    a = a + 1
    return shared() + b]]):format(statement)))
  -- A new coroutine has a small stack, so the first deep call moves it.
  local sum = coroutine.wrap(chunk)(setmetatable({}, events), setmetatable({}, events), deepen)
  assert(sum == 34, statement)
end

-- The collector shrinks stacks in the middle of any instruction that allocates.
collectgarbage("incremental", 100, 400, 4)
for round = 1, 200 do
  local before = round
  deepen(500)
  for i = 1, 20 do
    local made = { i, "n" .. i, function() return before end }
    assert(made[1] == i and made[3]() == round)
  end
end
