#!lua flags=allow-oom
-- Revokes a key. It answers 0 if the tenant has none with that id.
if call('SREM', tenantKeysKey(args.tenant), args.id) == 0 then return 0 end
return call('HDEL', API_KEYS, args.id)
