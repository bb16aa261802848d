#!lua flags=no-writes
-- The figures of a tenant, or of all. The last is the sum of the nodes' budgets.
local scope = args.tenant or ALL
local running, budgetBytes = sumRunning(scope), 0
if scope == ALL then
  for _, node in ipairs(liveNodes()) do budgetBytes = budgetBytes + node.budgetBytes end
end
return {
  sumOf(scope, 'endedMallocs') + running.mallocs, running.currentPackets, running.currentBytes,
  sumOf(scope, 'maximumPackets'), sumOf(scope, 'maximumBytes'), sumOf(scope, 'reservedBytes'),
  count(scope, 'running'), count(scope, 'queued'), budgetBytes,
}
