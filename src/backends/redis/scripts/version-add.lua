#!lua
-- Adds a version to a script, unless the latest has the same fingerprint. It answers `created` or `same` with the version,
-- or why it did not. ARGV[3] is the version without its number, ARGV[4] the source and ARGV[5] the rest of the request.
local tenant, id, room = args.tenant, args.id, args.room
local settings, closed = settingsOf(tenant)
if not settings or closed then return { 'no tenant' } end

local latest = call('HGET', scriptsKey(tenant), id)
if latest and cjson.decode(latest).fingerprint == args.fingerprint then return { 'same', latest } end

local versions = scriptKey(tenant, id)
local held = {
  bytes = sumOf(tenant, 'scriptBytes'), versions = sumOf(tenant, 'scriptVersions'),
  versionsOfScript = math.max(call('HLEN', versions) - 1, 0),
  deletedBytes = sumOf(tenant, 'deletedScriptBytes'), deletedVersions = sumOf(tenant, 'deletedScriptVersions'),
}
for name, amount in pairs(held) do
  if amount > room[name] then return { 'full', cjson.encode(held) } end
end

local number = string.format('%d', call('HINCRBY', versions, 'last', 1))
-- As text, since cjson would round a seed.
local version = '{"version":' .. number .. ',' .. ARGV[3]:sub(2)
call('HSET', versions, number, version)
call('HSET', scriptsKey(tenant), id, version)
call('HSET', setupKey(tenant, args.key), 'format', args.format, 'version', version, 'bytes', args.bytes,
  'source', ARGV[4], 'sourceType', args.sourceType, 'rest', ARGV[5])
add(tenant, 'scriptBytes', args.bytes)
add(tenant, 'scriptVersions', 1)
call('HSET', accountKey(tenant), 'scriptsStamp', args.stamp)
return { 'created', version }
