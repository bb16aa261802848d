#!lua flags=allow-oom
-- Finds what dead nodes have left, and takes back their leases. One node does this in each period: the others get
-- nothing. It answers what that node must then do, which is all work for BullMQ or needs a result to be written:
--   the tenants whose queues may hold a stalled entry; the jobs to end; and the tenant and id of jobs with no entry.
local MAX_CHECKED = 1000
if not call('SET', 'guardzone:sweep', args.node, 'NX', 'PX', args.periodMs) then return nil end

local stalled, doomed, missing = {}, {}, {}
for _, id in ipairs(ids(ALL, 'running')) do
  local job = readJob(id)
  if lockHolder(job.tenant, id) ~= job.token then
    requeue(job, job.attempts)
    if isDoomed(job) then
      call('HSETNX', jobKey(id), 'cancelled', 'by the service')
      doomed[#doomed + 1] = id
    end
  end
end

for _, tenant in ipairs(call('ZRANGE', WAITING, 0, -1)) do
  if call('LLEN', queueKey(tenant, 'active')) > count(tenant, 'running') then stalled[#stalled + 1] = tenant end
  -- A node died between storing these and queueing them. Such a job is sooner or later its tenant's oldest.
  if call('EXISTS', queueKey(tenant, ids(tenant, 'queued', 1)[1])) == 0 then
    for _, id in ipairs(ids(tenant, 'queued', MAX_CHECKED)) do
      if call('EXISTS', queueKey(tenant, id)) == 0 then missing[#missing + 1] = { tenant, id } end
    end
  end
end
return { stalled, doomed, missing }
