-- A cache that never forgets. The job stops at its limit and marks
-- the line that asked for too much; pcall cannot catch that.
local cache = {}

local function render(id)
  local body = string.rep("row " .. id .. "\n", 1000)
  return { id = id, body = body }
end

for id = 1, 1000000 do
  cache[id] = render(id)
  if id % 100 == 0 then print(id .. " pages cached") end
end
