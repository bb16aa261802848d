#!lua flags=allow-oom
-- One short step of dropping the deleted versions that no job can need. It answers 1 if there may be more to do.
--
-- Once no more jobs of a version can be made, the tenant's newest job is noted. The version goes when all jobs up to that
-- one have. Only ids are compared with ids, so no node's clock need agree with Redis's.
local tenant = call('ZRANGE', RELEASES, '-inf', nowMs, 'BYSCORE', 'LIMIT', 0, 1)[1]
if not tenant then return 0 end

local function msOf(id) return tonumber(id:sub(1, 8), 16) * 0x10000 + tonumber(id:sub(10, 13), 16) end

local oldestMs, newestMs = nil, 0
for _, status in ipairs(args.statuses) do
  local oldest = ids(tenant, status, 1)[1]
  if oldest then
    oldestMs = math.min(oldestMs or math.huge, msOf(oldest))
    newestMs = math.max(newestMs, msOf(call('ZRANGE', indexKey(tenant, status), -1, -1)[1]))
  end
end

local lastUses, retired = lastUsesKey(tenant), retiredKey(tenant)
local unused = call('ZRANGE', lastUses, '-inf', nowMs, 'BYSCORE', 'LIMIT', 0, args.steps)
for _, key in ipairs(unused) do
  call('ZREM', lastUses, key)
  call('ZADD', retired, newestMs, key)
end

local unneeded = call('ZRANGE', retired, '-inf', oldestMs and oldestMs - 1 or '+inf', 'BYSCORE', 'LIMIT', 0, args.steps)
for _, key in ipairs(unneeded) do
  add(tenant, 'deletedScriptBytes', -call('HGET', setupKey(tenant, key), 'bytes'))
  add(tenant, 'deletedScriptVersions', -1)
  call('UNLINK', setupKey(tenant, key))
  call('ZREM', retired, key)
end

if call('EXISTS', lastUses, retired) == 0 then
  call('ZREM', RELEASES, tenant)
elseif #unused < args.steps and #unneeded < args.steps then
  call('ZADD', RELEASES, nowMs + args.lastUseMs, tenant)
end
return 1
