-- Where C leaves the result open, or `long` and `size_t` decide it.
local show, bit = require "show", require "bit"

for _, n in ipairs { 0, -1, 3.9, -3.9, 2^31, 2^32 + 5, -2^40, 2^53, 2^63, -2^63, 2^63 + 2^11, 2^64, 1e100, 1 / 0 } do
  show(("%d %5i %x %X %o %u %+.3d"):format(n, n, n, n, n, n, n), tostring(n), n .. "")
  show(("abc"):sub(n), ("abc"):sub(1, n), ("abc"):byte(n), ("abc"):find("c", n))
end
show(99999999999999, 1e14, -1e14 + 1, 1e15, 0.1, 1 / 3, tostring(-(0)), tostring(0 * -1), tostring(-1 / (1 / 0)))
for text in ("0 007 1.5 1. .5 -2 0.1 0.3 123456789.123456 1234567890123456789 0.00000000000001 1e3 0x10 1x . 1.2.3 inf"):gmatch("%S+") do
  show(text, tonumber(text) and ("%.17g"):format(tonumber(text)), tonumber(" " .. text .. " ") == tonumber(text))
end
show(tonumber(""), tonumber("ffffffffff", 16), tonumber("-1", 2), tonumber("zzzzzzzzzz", 36), 0xffffffffff)

local t = { 1, 2, 3, [1.5] = "half", [2^32 + 1] = "far", [-1] = "minus", [0] = "zero", [2^31] = "edge" }
show(t[1], t[1.5], t[2^32 + 1], t[2^32 + 2], t[-1], t[0], t[2^31], t[2.5], t[0 / 0], t[1 / 0], t["1"])
show(5 % -3, -5 % 3, 5.5 % 2, math.fmod(-5, 3), math.mod(7, 2), 2^0.5, math.floor(-0.5), math.huge)

for _, seed in ipairs { 0, 1, 42, -7, 2^31 - 1, 1700000000123 } do
  math.randomseed(seed)
  for _ = 1, 40 do math.random() end
  show(math.random(), math.random(100), math.random(-5, 5))
end

show(_G.bit == bit, bit.tobit(2^40 + 5), bit.band(-1, 0xff), bit.tohex(-2, -4), bit.lshift(1, 31), bit.bxor(2.5, 3.5))
show(os.date("!%Y-%m-%d %H:%M:%S %j %k %l %P %Q %%", 2^33), os.date("%s", 86400), os.date("*t", 0))
show(os.time { year = 2100, month = 14, day = 1 }, os.difftime(2^40, 1))
