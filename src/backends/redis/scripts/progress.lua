#!lua flags=allow-oom
-- Notes the figures of a node's running jobs, which are ARGV[3] and on. For each it answers `held`, `cancelled`, or
-- `lost` if the node's attempt no longer counts.
local answers, scopes = {}, { [ALL] = true }
for position, attempt in ipairs(args.attempts) do
  local job = readJob(attempt.id)
  if job and job.status == 'running' and job.token == attempt.token then
    call('HSET', jobKey(job.id), 'progress', ARGV[2 + position])
    scopes[job.tenant] = true
    answers[position] = job.cancelled and 'cancelled' or 'held'
  else
    answers[position] = 'lost'
  end
end
for scope in pairs(scopes) do
  local sum = sumRunning(scope)
  raise(scope, 'maximumPackets', sum.packets)
  raise(scope, 'maximumBytes', sum.bytes)
end
return answers
