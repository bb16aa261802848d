-- Runs once, before the snapshot, and puts the host's own functions in. interpreter.ts names what it returns.
local system, json, memory = ...

for name, call in pairs(system) do os[name] = call end
_G.json, _G.memory = json, memory

return math.randomseed, package, _G, { json = json, memory = memory }
