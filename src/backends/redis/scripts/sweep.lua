#!lua flags=allow-oom
-- Takes back the leases that have expired, those of kept interpreters too. One node does this in each period: the others get
-- nothing. It answers the jobs that were queued again, those that are to be ended, and the tenants whose removal was cut short.
if not call('SET', 'guardzone:sweep', args.node, 'NX', 'PX', args.periodMs) then return nil end

local recovered, doomed = {}, {}
for _, lease in ipairs(call('ZRANGE', LEASES, '-inf', nowMs, 'BYSCORE')) do
  returnLease(lease)
  for _, id in ipairs(giveBack(lease, true, doomed)) do recovered[#recovered + 1] = id end
  announce((readLease(lease)))
end

-- After an outage, a node's heartbeat comes before its renewals.
local isLive, holders = {}, call('HGETALL', HOLDERS)
for _, node in ipairs(liveNodes()) do isLive[node.id] = true end
for position = 1, #holders, 2 do
  local holder = cjson.decode(holders[position + 1])
  if holder.expiresMs <= nowMs and not isLive[holder.node] then loseHolder(holders[position]) end
end
return { recovered, doomAllLines(doomed), call('ZRANGE', REMOVALS, '-inf', nowMs, 'BYSCORE') }
