-- Numbers to text and back.
local length = 0
for i = 1, 150000 do
  length = length + #("%d %s %5.2f"):format(i, "a", i / 7) + #tostring(i / 7) + math.floor(tonumber("1." .. i))
end
return length
