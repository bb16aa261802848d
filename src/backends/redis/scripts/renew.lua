#!lua flags=allow-oom
-- Renews a node's leases, and notes the figures of the jobs that run alone on them, which are ARGV[3] and on. For each it
-- answers `held`, `cancelled` if its job is to stop, or `lost`.
local answers, scopes = {}, {}
for position, turn in ipairs(args.turns) do
  local isHeld = call('ZSCORE', LEASES, turn.lease)
  local job = turn.id and readJob(turn.id)
  if isHeld then call('ZADD', LEASES, nowMs + args.leaseMs, turn.lease) end
  if isHeld and job and job.token == turn.lease then
    call('HSET', jobKey(job.id), 'progress', ARGV[2 + position])
    scopes[job.tenant], scopes[ALL] = true, true
    answers[position] = job.cancelled and 'cancelled' or 'held'
  else
    answers[position] = isHeld and not turn.id and 'held' or 'lost'
  end
end
for scope in pairs(scopes) do
  local sum = sumRunning(scope)
  raise(scope, 'maximumPackets', sum.packets)
  raise(scope, 'maximumBytes', sum.bytes)
end
return answers
