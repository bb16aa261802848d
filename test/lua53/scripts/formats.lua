-- Prints numbers and strings in every format. The floats are made by division, so both Luas make the same.
local floats = {0.0, -0.0, 0.5, 1.5, 2.5, 0.125, 0.375, 25.0, 250.0, 9.5, 99.5, 1e14, 1e15, 1e21, 1e100, 1e-5, 1e-4,
  2^53, 2^63, 5e-324, 1.7976931348623157e308, 1 / 0, -1 / 0, 123456.5, 1234565.0, 0.1, -1 / 3}
for i = 1, 40 do floats[#floats + 1] = (i * 7919 % 1000 - 500) / 2^(i % 9) * 10.0^(i % 7 - 3) // 2^-20 * 2^-20 end
for _, x in ipairs(floats) do
  io.write(tostring(x), " ", x .. "")
  for format in ("f .0f .1f .2f .20f e .0e .1e E g .0g .1g .17g G 12.3f -12.3e +g 012.2f #.0f #.0e #.3g"):gmatch("%S+") do
    io.write(("|%" .. format):format(x))
  end
  print()
end
for _, n in ipairs{0, 1, 7, 255, 1000000, 2147483647} do
  print(("%d %5d %-5d| %05d %+d % d %.3d %.0d %8.3d %i %x %X %#x %#X %08x %#08x %o %#o"):format(
    n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n, n))
  print(("%d %5d %-5d| %05d %+d %.3d %q"):format(-n, -n, -n, -n, -n, -n, -n))
end
print(("%5s|%-5s|%.2s|%5.1s|%.0s|%3c|%-3c|%s"):format("é", "é", "abc", "abc", "abc", 65, 66, nil))
print(("%4s"):format("\xff"):byte(1, -1))
print(("%q"):format("a\0b\r\n\"\\\0011"), ("%q %q %a"):format(0.5, 1e100, 0.0))
for _, text in ipairs{"10", " -ff ", "z", "12z", "", "-", "1 0", "7.", "@", "[", "`", "{", ":", "/"} do
  print(tonumber(text, 10), tonumber(text, 16), tonumber(text, 36), tonumber(text))
end
print(tonumber("0x.8p1"), tonumber("1e"), tonumber(".5e1 "), tonumber("\xff"), tonumber("1\0"), tonumber("inf"))
