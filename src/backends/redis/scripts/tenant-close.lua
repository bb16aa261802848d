#!lua flags=allow-oom
-- Begins a tenant's removal: revokes its keys, and lets it make no more jobs. It answers 0 if there is no such tenant.
if not settingsOf(args.id) then return 0 end
for _, keyId in ipairs(call('SMEMBERS', tenantKeysKey(args.id))) do call('HDEL', API_KEYS, keyId) end
call('DEL', tenantKeysKey(args.id))
call('HSET', tenantKey(args.id), 'closed', 1)
call('ZADD', REMOVALS, nowMs + args.silenceMs, args.id)
return 1
