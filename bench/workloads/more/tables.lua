-- Hash parts that grow, and a list used as a stack.
local sum = 0
for _ = 1, 10 do
  local map, stack = {}, {}
  for i = 1, 100000 do map[i * 7919 % 1000003] = i end
  for _, value in pairs(map) do table.insert(stack, value) end
  while #stack > 0 do sum = sum + table.remove(stack) end
end
return sum
