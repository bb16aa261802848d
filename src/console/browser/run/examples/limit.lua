-- Listeners that are never removed. One line allocates
-- the memory, and another name holds it.
local listeners = {}
local function listen(fn) table.insert(listeners, fn) end

local function handle(n)
  local request = { id = n }
  request.body = string.rep("x", 500) .. n
  listen(function() return request.id end)
end

for n = 1, 1000000 do
  handle(n)
  if n % 2000 == 0 then print(n .. " requests handled") end
end
