-- What we replaced or repaired in fengari, where Lua 5.3 and 5.4 agree.
local function failure(...) return (select(2, pcall(...)):gsub("^[^:]*:%d+: ", "")) end

print(("ab"):rep(3, ", "), ("x"):rep(0, "-"), (""):rep(5), (""):rep(3, "-"), ("abc"):rep(30, "|"), ("a"):rep(1, "long"))
print(("MiXed \200@[`{"):upper():byte(1, -1))
print(("MiXed"):rep(20):lower(), ("0123456789"):rep(5):reverse(), (""):reverse())
print(("a"):match("a*%f[a]"), ("hello world"):gsub("(o)(%s?)", "%2%1"), ("a.b"):find(".", 1, true))
for key, value in ("a=1, b=2"):gmatch("(%w+)=(%w+)") do print(key, value) end
print(string.unpack("<i2z s1 d I8", string.pack("<i2z s1 d I8", -2, "zero", "sized", 0.25, 7)))
print(failure(string.char, 1, 256), failure(string.unpack, "z", "abc"), failure(string.unpack, "<s4", "\255\255\255\255"))

-- fengari's own hash takes these for one string, and sorts by it.
local set = {["\1\17"] = 1, ["\17\1"] = 2}
print(set["\1\17"], set["\17\1"], "\2" < "\16", "a" < "a\0", "\200" > "z", ("x"):rep(50) .. "a" < ("x"):rep(50) .. "b")
for _, length in ipairs{39, 40, 41, 256, 257, 20000} do
  local t = {[("k"):rep(length)] = 1, [("k"):rep(length - 1) .. "j"] = 2}
  print(t[("k"):rep(length - 1) .. "k"], t[("k"):rep(length + 1)], ("k"):rep(length) == ("k"):rep(length - 1) .. "k")
end

print(#{1, nil, 3}, #{1, 2, nil}, #{nil, nil, 3}, select("#", table.unpack(table.pack(nil, nil), 1, 2)))
for index, letter in pairs{"a", "b", "c"} do print(index, letter) end
local keys = {[1.0] = "one", [0.0] = "zero", [-2.0] = "minus", [0.5] = "half", [true] = "true"}
print(keys[1], keys[-0.0], keys[-2], keys[0.5], keys[true], keys["1"], math.type(next{[-3.0] = 1}), keys[0 / 0], keys[nil])
print(failure(rawset, {}, nil, 1), failure(rawset, {}, 0 / 0, 1), failure(next, {}, "absent"))

print(~2.0, 1 / math.ceil(-0.5), 8 >> 0, -1 >> 0, -7 // 2, -7 % 2, 7.5 // 2)
for i = math.maxinteger - 1, math.maxinteger do io.write(math.maxinteger - i, " ") end
for i = math.mininteger + 1, math.mininteger, -1 do io.write(i - math.mininteger, " ") end
for i = math.mininteger, math.mininteger + 1 do io.write(math.type(i), " ") end
print(debug.getinfo(print).what, debug.getinfo(print).short_src, debug.getinfo(1, "l").currentline)

print(os.date("!%Y-%m-%d %H:%M:%S %a %b %j %%", 1e9 // 1), os.date("%Ey %Od", 0), os.date("*t", 86400).yday)
local date = {year = 2020, month = 14, day = 31, hour = 25}
print(os.time(date), date.year, date.month, date.day, date.hour, date.wday, os.difftime(5, 3))
print(failure(os.date, "%Q"), failure(os.time, {year = 1, month = 1}), failure(os.time, {year = 1, month = 1.5, day = 1}))
print(os.setlocale(), os.setlocale("C"), os.setlocale("fr_FR"))

print(io.read("n", "n", "n", "l", "L"))
print(io.stdin:read(3), io.read(0), io.read("n"), io.read("*l"))
for first, rest in io.lines(nil, 1, "l") do print(first, rest) end
print(io.read("a"), io.read("l"), io.read(0), io.read(1), failure(io.read, "x"))
print(io.type(io.stdout), io.type(1), io.write("a", 1, 2.5) == io.stdout, io.output() == io.stdout, io.stdout:close())
print(failure(io.write, {}), failure(io.stdout.write, 1))
