-- Patterns, and text a byte at a time.
local text = ("one fish two fish red fish blue fish "):rep(2500)
local count = 0
for _ = 1, 20 do
  count = count + #text:gsub("%w+", string.upper)
  for i = 1, #text do
    if text:sub(i, i) == " " then count = count + text:byte(i) end
  end
end
return count
