#!lua flags=allow-oom
-- A job's record. If it has not ended, the node will be told when it does.
local job = readJob(args.id)
if job and not hasEnded(job.status) and not job.watchers:find(args.node, 1, true) then
  call('HSET', jobKey(job.id), 'watchers', job.watchers .. ' ' .. args.node)
end
return recordOf(args.id, args.outputBytes)
