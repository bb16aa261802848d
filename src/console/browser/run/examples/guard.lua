-- Writes one byte past a block. Its guard zone shows the damage when
-- the block is freed. Switch on Fence to stop at the write itself.
local name = "guardzone"
local buffer = memory.ckalloc(#name)

for i = 1, #name do
  memory.poke(buffer, i - 1, name:byte(i))
end
memory.poke(buffer, #name, 0) -- there is no room for the terminator

memory.ckfree(buffer)
