-- The build prints and reads the usual numbers by shorter ways. A flag in the format, or a "+" before the numeral, sends
-- the same work to the C library, and the two must agree.
math.randomseed(14)
local function check(x)
  for _, precision in ipairs { ".14g", ".17g", ".1g", ".3g", ".0g", ".0f", ".1f", ".2f", ".6f", ".19f" } do
    local text = ("%" .. precision):format(x)
    assert(text == ("%-" .. precision):format(x), text)
  end
  assert(("%12.3f"):format(x) == ("%12s"):format(("%-.3f"):format(x)))
  local numeral = ("%.17g"):format(math.abs(x))
  assert(tonumber(numeral) == tonumber("+" .. numeral) and tonumber("-" .. numeral .. " ") == -tonumber(numeral))
end

for _ = 1, 3000 do
  check((math.random() - 0.5) * 10.0 ^ math.random(-7, 18))
  -- Exact halves, which C rounds to even.
  check(math.random(-1 << math.random(50), 1 << 20) / 2 ^ math.random(0, 12))
end
for _, x in ipairs { 0.0, -0.0, 0.5, 2.5, 9.5, 0.95, 99999999999999.5, 1e14, 1e15, 1e-4, 0.000099999999999999995, -0.001 } do
  check(x)
end
assert(tostring(1e15) == "1e+15" and tostring(100.0) == "100.0" and tostring(0.1) == "0.1" and tostring(-1 / 0) == "-inf")
assert(tonumber("1e400") == 1 / 0 and tonumber("5.") == 5 and tonumber("1e") == nil and tonumber("0x.8") == 0.5)

for power = 0, 63 do
  for _, n in ipairs { 1 << power, -(1 << power), (1 << power) - 1, math.tointeger(10.0 ^ (power % 19)), math.random(0) } do
    assert(tostring(n) == ("%-d"):format(n) and ("%d"):format(n - 1) == ("%-d"):format(n - 1))
  end
end
