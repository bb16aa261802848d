#!lua flags=allow-oom
-- Deletes one version of a script, or all. Their setups stay until version-release.lua drops them. It answers how many
-- there were.
local tenant, id = args.tenant, args.id
local versions = scriptKey(tenant, id)
local removed, latest = 0, 0
for _, field in ipairs(call('HKEYS', versions)) do
  local number = tonumber(field)
  if number and args.version and number ~= args.version then
    latest = math.max(latest, number)
  elseif number then
    local version = cjson.decode(call('HGET', versions, field))
    call('HDEL', versions, field)
    call('ZADD', lastUsesKey(tenant), nowMs + args.lastUseMs, version.key)
    add(tenant, 'scriptBytes', -version.storedBytes)
    add(tenant, 'deletedScriptBytes', version.storedBytes)
    removed = removed + 1
  end
end
if removed == 0 then return 0 end

if latest > 0 then
  call('HSET', scriptsKey(tenant), id, call('HGET', versions, latest))
else
  call('HDEL', scriptsKey(tenant), id)
  call('DEL', versions)
end
add(tenant, 'scriptVersions', -removed)
add(tenant, 'deletedScriptVersions', removed)
call('HSET', accountKey(tenant), 'scriptsStamp', args.stamp)
call('ZADD', RELEASES, 'NX', nowMs + args.lastUseMs, tenant)
return removed
