#!lua flags=no-writes
-- The figures of a tenant, or of all. The last is the sum of the nodes' budgets.
local scope = args.tenant or ALL
local running, reservedBytes, budgetBytes = sumRunning(scope), sumOf(scope, 'reservedBytes'), 0
if scope == ALL then
  for _, node in ipairs(liveNodes()) do budgetBytes = budgetBytes + node.budgetBytes end
  for _, lease in ipairs(call('ZRANGE', LEASES, 0, -1)) do reservedBytes = reservedBytes + select(2, readLease(lease)) end
end
return {
  sumOf(scope, 'endedMallocs') + running.mallocs, running.currentPackets, running.currentBytes,
  sumOf(scope, 'maximumPackets'), sumOf(scope, 'maximumBytes'), reservedBytes,
  count(scope, 'running'), count(scope, 'queued'), budgetBytes,
}
