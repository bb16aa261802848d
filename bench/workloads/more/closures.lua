-- Nothing but allocation: the worst case.
local sum = 0
for i = 1, 2000000 do
  local function get() return i end
  sum = sum + get()
end
return sum
