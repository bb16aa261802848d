#!lua flags=no-writes
-- The interpreters of a tenant, or of all: each one's id, its view if callers can see it, and how many jobs it has.
local found = {}
for position, id in ipairs(call('SMEMBERS', interpretersKey(args.tenant or ALL))) do
  local fields = call('HMGET', interpreterKey(id), 'view', 'ended')
  found[position] = { id, not fields[2] and fields[1], call('LLEN', lineKey(id)) }
end
return found
