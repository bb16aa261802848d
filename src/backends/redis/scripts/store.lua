#!lua flags=allow-oom
-- Ends a turn of jobs that only their node knew of: stores those that have ended, and returns the lease if there is one.
-- From ARGV[3] on, each job has its text and its reports. It answers 0, and stores none, if the tenant is being removed.
local tenant = args.tenant
local settings, closed = settingsOf(tenant)
if not settings then return 0 end
if args.lease and returnLease(args.lease) and hasQueue(tenant) then announce(tenant) end
if closed then return 0 end

local ended = newEnded(tenant)
for position, id in ipairs(args.ids) do
  local text, reports = ARGV[2 * position + 1], ARGV[2 * position + 2]
  storeEnded(ended, id, args.statuses[position], args.overheadBytes + #text + #reports, 'text', text, 'reports', reports)
end
indexEnded(ended, settings)
return 1
