#!lua
-- Registers a node, and sets up a Redis that holds nothing. It is also the proof that Redis takes writes.
-- It answers the format that Redis holds, or 1 during an upgrade from that; whether the node was unknown, and how many other nodes take jobs.
local format = tonumber(call('HGET', META, 'format'))
if format and format ~= args.format then return { format, 0, 0 } end
if call('HEXISTS', META, 'upgrading') == 1 then return { 1, 0, 0 } end
if not format then
  local tenant = args.defaultTenant
  call('HSET', META, 'format', args.format)
  call('HSET', tenantKey(tenant.id), 'format', args.format, 'settings', tenant.settings, 'createdAt', tenant.createdAt)
  call('ZADD', TENANTS, 0, tenant.id)
end

local node, peers = args.node, 0
node.expiresMs = math.floor(nowMs + args.leaseMs)
local isNew = call('HSET', NODES, node.id, cjson.encode(node))
for _, json in ipairs(call('HVALS', NODES)) do
  local other = cjson.decode(json)
  if other.expiresMs <= nowMs then
    call('HDEL', NODES, other.id)
  elseif other.open and other.id ~= node.id then
    peers = peers + 1
  end
end
-- In case the node has missed any.
for _, tenant in ipairs(call('ZRANGE', WAITING, 0, -1)) do
  local offer = call('HGET', accountKey(tenant), 'offer')
  if offer and offer ~= '' then publishOffer(node.id, tenant, offer) end
end
return { args.format, isNew, peers }
