-- Raw blocks stand for a C extension's memory: no collector frees them.
-- The early return below forgets one, and the Leaks tab names it.
local function checksum(text)
  local buffer = memory.ckalloc(64)
  local sum = 0
  for i = 1, #text do
    local byte = text:byte(i)
    if byte == 33 then return nil end -- "!" is refused, with no ckfree
    memory.poke(buffer, i - 1, byte)
    sum = sum + byte
  end
  memory.ckfree(buffer)
  return sum
end

print(checksum("freed"), checksum("forgotten!"), checksum("freed too"))
