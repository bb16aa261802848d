#!lua flags=no-writes
-- The id and record of every tenant, in order.
local found = {}
for position, id in ipairs(call('ZRANGE', TENANTS, 0, -1)) do
  found[position] = { id, call('HGETALL', tenantKey(id)) }
end
return found
