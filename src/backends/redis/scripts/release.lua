#!lua flags=allow-oom
-- Gives back a job that its node has stopped through no fault of the job, so the attempt is not counted.
local job = readJob(args.id)
if not job or job.status ~= 'running' or job.token ~= args.token then return 'lost' end
requeue(job, job.attempts - 1)
return job.cancelled and 'cancelled' or 'queued'
