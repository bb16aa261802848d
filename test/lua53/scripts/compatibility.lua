local show = require "show"

for _, x in ipairs { 0, 1, -1, 0.75, 1000, 1e308, 5e-324, 1 / 0 } do
  show(math.cosh(x), math.sinh(x), math.tanh(x), math.log10(x), math.atan2(x, 2), math.pow(x, 2), math.pow(x, 1 / 0))
  show(math.ldexp(x, 3), math.ldexp(x, 1074), math.ldexp(x, -1e6), math.frexp(x))
end

local function bits(value) return ("%x"):format(value) end
for _, x in ipairs { 0, 1, -1, 0x12345678, 0x80000001, 4294967295 } do
  show(bits(bit32.bnot(x)), bits(bit32.band(x, 0xff0, -1)), bits(bit32.bor(x, 6)), bits(bit32.bxor(x, 5, 1)), bit32.btest(x, 2))
  show(bits(bit32.extract(x, 0, 32)), bit32.extract(x, 31), bit32.extract(x, 4, 8), bits(bit32.replace(x, 0x1ab, 24, 8)))
  for _, by in ipairs { -40, -32, -4, 0, 4, 31, 32, 40 } do
    for _, name in ipairs { "lshift", "rshift", "arshift", "lrotate", "rrotate" } do show(name, bits(bit32[name](x, by))) end
  end
end
show(bits(bit32.band()), pcall(bit32.extract, 1, 30, 3))
show(pcall(bit32.bor, 1.5))

for index, value in ipairs(setmetatable({}, { __ipairs = function() return ipairs { "other" } end })) do show(index, value) end
