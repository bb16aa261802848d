#!lua
-- Stores a key's record. It answers `stored`, or why it did not.
local settings, closed = settingsOf(args.tenant)
if not settings or closed then return 'no tenant' end
if call('SCARD', tenantKeysKey(args.tenant)) >= args.maxKeys then return 'too many' end
call('SADD', tenantKeysKey(args.tenant), args.id)
call('HSET', API_KEYS, args.id, args.record)
return 'stored'
