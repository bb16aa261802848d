#!lua flags=no-writes
-- The id and record of one tenant, or of all in order.
local found = {}
for position, id in ipairs(args.id and { args.id } or call('ZRANGE', TENANTS, 0, -1)) do
  found[position] = { id, call('HGETALL', tenantKey(id)) }
end
return found
