-- Sorting with a comparison function, and strings without one.
local numbers, words, x = {}, {}, 1
for i = 1, 200000 do
  x = (x * 1103515245 + 12345) % 2147483648
  numbers[i] = x
end
table.sort(numbers, function(a, b) return a > b end)
for i = 1, 50000 do words[i] = tostring(numbers[i] * 7 % 1000003) end
table.sort(words)
return numbers[1000] + #words[1000]
