-- Short-lived objects with metamethods.
local Vector = {}
Vector.__index = Vector
local function new(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return new(a.x + b.x, a.y + b.y) end
function Vector:sum() return self.x + self.y end

local at, total = new(0, 0), 0
for i = 1, 600000 do
  at = at + new(1, i)
  total = total + at:sum() % 3
end
return total
