#!lua
-- Gives a version by its key. One that has been deleted is kept for a job that is about to be made.
local tenant, key = args.tenant, args.key
if call('ZREM', retiredKey(tenant), key) == 1 or call('ZSCORE', lastUsesKey(tenant), key) then
  call('ZADD', lastUsesKey(tenant), nowMs + args.lastUseMs, key)
end
return call('HGET', setupKey(tenant, key), 'version')
