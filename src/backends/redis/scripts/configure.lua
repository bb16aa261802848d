#!lua
-- Notes live options, as `debug.NAME` fields and their values, on jobs that have not ended. A running job takes them
-- only with `evenRunning`: its node must be asked. For each job it answers `set`, `ended`, or the node that runs it.
local answers = {}
for position, id in ipairs(args.ids) do
  local job = readJob(id)
  if not job or hasEnded(job.status) or (job.cancelled and not job.node) then
    answers[position] = 'ended'
  else
    if #args.fields > 0 and (args.evenRunning or not job.node) then
      call('HSET', jobKey(id), 'alone', 1, unpack(args.fields))
    end
    answers[position] = job.node or 'set'
  end
end
return answers
