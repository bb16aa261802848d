#!lua
-- Sets a tenant's live options, and gives its record. Empty if there is no such tenant.
if settingsOf(args.id) and #args.fields > 0 then call('HSET', tenantKey(args.id), unpack(args.fields)) end
return call('HGETALL', tenantKey(args.id))
