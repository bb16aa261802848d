#!lua flags=no-writes
-- The records of one key, or of all of a tenant's.
local keyIds = args.id and { args.id } or call('SMEMBERS', tenantKeysKey(args.tenant))
return #keyIds > 0 and call('HMGET', API_KEYS, unpack(keyIds)) or {}
