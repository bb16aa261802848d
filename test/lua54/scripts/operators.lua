-- Every opcode still does its own work: the build renumbers the switch.
local a, b, half, t = 13, 3, 0.5, { 10, 20, x = 30 }
assert(a + b == 16 and a - b == 10 and a * b == 39 and a % b == 1 and a // b == 4 and a / 2 == 6.5 and b ^ b == 27)
assert(a + 1 == 14 and a + 1000 == 1013 and a - 1000 == -987 and a * 2 == 26 and a % 5 == 3 and a // 5 == 2 and a ^ 2 == 169)
assert(a & b == 1 and a | b == 15 and a ~ b == 14 and a & 4 == 4 and a | 2 == 15 and a ~ 1 == 12 and ~a == -14)
assert(a << b == 104 and a >> b == 1 and a << 1 == 26 and a >> 1 == 6 and 1 << b == 8 and 256 >> b == 32)
assert(-a == -13 and not not a == true and #t == 2 and a .. b == "133" and a + half == 13.5)
assert(a > b and a >= b and b < a and b <= a and a ~= b and a > 1 and a >= 13 and b < 4 and b <= 3 and a ~= "13")
assert(t[1] == 10 and t[b - 1] == 20 and t.x == 30 and (t.y or t.x) == 30 and (a < b) == false)
assert(math.maxinteger + 1 == math.mininteger and 1 << 63 == math.mininteger and 2 ^ 53 == 1 << 53)

local sum = 0
for i = 10, 1, -3 do sum = sum + i end
for x = 0, 1, 0.25 do sum = sum + x end
for _, value in ipairs(t) do sum = sum + value end
repeat sum = sum + 1 until sum > 60
while sum < 70 do sum = sum + 1 end
::again:: sum = sum + 1
if sum < 75 then goto again end
assert(sum == 75.5)

local function count(...) return select("#", ...), ... end
local function loop(n) if n == 0 then return "done" end return loop(n - 1) end
assert(#{ count(1, 2, 3) } == 4 and loop(100000) == "done")

-- More constants and items than an instruction's own fields can number.
local items = {}
for i = 1, 140000 do items[i] = i + 0.5 end
local large = assert(load("return {" .. table.concat(items, ",") .. "}"))()
assert(#large == 140000 and large[140000] == 140000.5)
