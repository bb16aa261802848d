#!lua
-- As `JobStore.spendRate`. It answers 1 if the tenant had that much left.
if not settingsOf(args.tenant) then return 1 end
local spentUntilMs = math.max(sumOf(args.tenant, 'spentUntilMs'), nowMs) + args.costMs
if spentUntilMs > nowMs + args.burstMs then return 0 end
call('HSET', accountKey(args.tenant), 'spentUntilMs', string.format('%.3f', spentUntilMs))
return 1
