#!lua
-- Takes a lease for a bundle of jobs that only their node knows of. It answers 0 if they must join the queue instead:
-- the budget has no room, or they would overtake a job that waits.
local tenant, bytes = readLease(args.lease)
local settings, closed = settingsOf(tenant)
if not settings or closed or bytes > roomBytes(tenant, settings) or nextJobs(tenant, 1)[1] then return 0 end
takeLease(args.lease)
return 1
