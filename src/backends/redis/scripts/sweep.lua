#!lua flags=allow-oom
-- Takes back the leases that have expired. One node does this in each period: the others get nothing. It answers the jobs
-- that those leases held, which of them are to be ended, and the tenants whose removal was cut short.
if not call('SET', 'guardzone:sweep', args.node, 'NX', 'PX', args.periodMs) then return nil end

local recovered, doomed = {}, {}
for _, lease in ipairs(call('ZRANGE', LEASES, '-inf', nowMs, 'BYSCORE')) do
  returnLease(lease)
  for _, id in ipairs(giveBack(lease, true, doomed)) do recovered[#recovered + 1] = id end
  announce((readLease(lease)))
end
return { recovered, doomed, call('ZRANGE', REMOVALS, '-inf', nowMs, 'BYSCORE') }
