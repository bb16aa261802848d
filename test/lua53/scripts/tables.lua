-- Changes tables at random, and compares each with a record of it that is keyed by text alone.
local objects = {}
for i = 1, 20 do objects[i] = {} end
local function randomKey(range)
  local kind, n = math.random(10), math.random(range)
  if kind <= 6 then return n, "i" .. n end
  if kind == 7 then return -n + 0.0, "i" .. -n end
  if kind == 8 then return n + 0.5, "f" .. n end
  if kind == 9 then return "s" .. n, "s" .. n end
  return objects[n % 20 + 1], "o" .. n % 20
end

local checks = 0
for round = 1, 60 do
  local t, record, range = {}, {}, 2 + round * round // 8
  for phase = 1, 4 do
    for step = 1, 2 * range do
      local key, name = randomKey(range)
      local value = math.random(10) > (phase % 2 == 0 and 8 or 1) and step or nil
      t[key], record[name] = value, value and {key, value}
    end
    local count, border = 0, #t
    assert((border == 0 or t[border] ~= nil) and t[border + 1] == nil)
    for _, pair in pairs(record) do
      assert(t[pair[1]] == pair[2])
      count = count + 1
    end
    for key in pairs(t) do
      count = count - 1
      -- The last pass empties the table as it goes, and collects in between.
      if phase == 4 then t[key] = nil end
      if phase == 4 and count % 50 == 0 then collectgarbage() end
    end
    assert(count == 0)
    checks = checks + 1
  end
  assert(next(t) == nil)
end
return checks
