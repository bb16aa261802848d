#!lua flags=allow-oom
-- Marks a job to be ended, and gives its record. From now on it does not start and its options do not change; if it
-- is running, its node is told.
local job = readJob(args.id)
if job and not hasEnded(job.status) then
  call('HSETNX', jobKey(job.id), 'cancelled', 'by a caller')
  if job.node then publish(job.node, { type = 'cancel', id = job.id }) end
end
return recordOf(args.id, 0)
