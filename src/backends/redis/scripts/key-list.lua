#!lua flags=no-writes
-- The records of a tenant's keys.
local keyIds = call('SMEMBERS', tenantKeysKey(args.tenant))
return #keyIds > 0 and call('HMGET', API_KEYS, unpack(keyIds)) or {}
