#!lua flags=allow-oom
-- Removes a job that has ended.
local job = readJob(args.id)
if job and hasEnded(job.status) then removeJob(job.id) end
