#!lua flags=no-writes
-- The figures of a tenant, or of all. `budgetBytes` is the sum of the nodes'.
local scope = args.tenant or ALL
local running, reservedBytes, budgetBytes = sumRunning(scope), sumOf(scope, 'reservedBytes'), 0
local interpreterBytes = sumOf(scope, 'leasedBytes')
if scope == ALL then
  reservedBytes = sumOf(ALL, 'copyBytes')
  for _, node in ipairs(liveNodes()) do budgetBytes = budgetBytes + node.budgetBytes end
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do reservedBytes = reservedBytes + select(2, readLease(lease)) end
end
return {
  sumOf(scope, 'endedMallocs') + running.mallocs, running.currentPackets, running.currentBytes,
  sumOf(scope, 'maximumPackets'), sumOf(scope, 'maximumBytes'), reservedBytes + interpreterBytes,
  count(scope, 'running'), count(scope, 'queued'), budgetBytes, call('SCARD', interpretersKey(scope)), interpreterBytes,
}
