-- What a 64-bit lua5.4 answers in UTC, where a 32-bit C library or the host's imports could differ.
local far = 1 << 32
assert(("abc"):sub(far + 1) == "" and ("abc"):sub(-far, far + 1) == "abc" and ("abc"):sub(math.mininteger, math.maxinteger) == "abc")
assert(("abc"):byte(far + 1) == nil and ("abc"):find("b", far + 1) == nil and ("abc"):match("b", -far) == "b")
assert(("abc"):gmatch(".", far + 1)() == nil and ("abc"):gsub(".", "x", far + 1) == "xxx")
assert(not pcall(string.unpack, "b", "abc", far + 1) and not pcall(utf8.len, "abc", far + 1))
assert(not pcall(utf8.codepoint, "abc", far + 1) and utf8.offset("abc", far + 1) == nil)
assert(string.packsize("l") == 8 and string.packsize("L") == 8 and string.packsize("T") == 8 and #string.pack("s", "") == 8)
assert(string.unpack("s", string.pack("s", "text")) == "text" and string.packsize("f") == 4 and string.packsize("i") == 4)
assert(("%d %x %5.2f %a %q"):format(far, -1, math.pi, 1, 0.1) == "4294967296 ffffffffffffffff  3.14 0x1p+0 0x1.999999999999ap-4")

-- Copies of every short length, which the build moves by words.
local alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
for length = 0, #alphabet do
  local joined = "<" .. alphabet:sub(1, length) .. ">"
  assert(#joined == length + 2 and joined:byte(-1) == 62)
  for i = 1, length do assert(joined:byte(i + 1) == alphabet:byte(i)) end
end
-- And one that it moves in slices.
local long = alphabet:rep(20000)
assert(("<" .. long .. ">"):sub(2, -2) == long and long:sub(-53) == "Z" .. alphabet)

local leap = os.time { year = 2024, month = 2, day = 29, hour = 13, min = 5, sec = 9 }
assert(leap == 1709211909 and os.difftime(leap, leap - 60) == 60)
assert(os.date("%c|%x|%X|%D|%F|%r|%R|%T", leap) == "Thu Feb 29 13:05:09 2024|02/29/24|13:05:09|02/29/24|2024-02-29|01:05:09 PM|13:05|13:05:09")
assert(os.date("%a %A %b %B %C %d %e %h %I %j %u %w %y %z %% %Ey %Od", leap) == "Thu Thursday Feb February 20 29 29 Feb 01 060 4 4 24 +0000 % 24 29")
assert(os.date("!%G %g %V %U %W", os.time { year = 2021, month = 1, day = 3 }) == "2020 20 53 01 00")
assert(os.date("!%G %V %U %W", os.time { year = 2024, month = 12, day = 30 }) == "2025 01 52 53")
assert(os.date("!%F", -86400 * 365) == "1969-01-01" and os.date("!%Y", 1 << 50) == "35680317")
local overflowing = { year = 2023, month = 14, day = 31, hour = -1 }
assert(os.time(overflowing) == 1709334000 and overflowing.month == 3 and overflowing.day == 1 and overflowing.yday == 61)
assert(os.date("*t", 0).wday == 5 and os.date("*t", 0).isdst == false)
assert(not pcall(os.date, "%Y", 1 << 60) and not pcall(os.date, "%Q"))
assert(not pcall(os.time, { year = (1 << 31) + 1899, month = 13, day = 1 }))
assert(os.setlocale() == "C" and os.setlocale("C", "time") == "C" and os.setlocale("xx_XX") == nil)
assert(math.type(os.time()) == "integer" and math.type(os.clock()) == "float")

math.randomseed(42)
assert(math.random(1000000) == 161510)
local sorted = {}
for i = 1, 5000 do sorted[i] = -i % 1000 end
table.sort(sorted)
assert(sorted[1] == 0 and sorted[5000] == 999)
