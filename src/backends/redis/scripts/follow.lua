#!lua flags=allow-oom
-- The node that runs a job, if any does. The node that asks will be told whenever the job starts.
local fields = call('HMGET', jobKey(args.id), 'status', 'node', 'followers')
local followers = fields[3] or ''
if fields[1] and not hasEnded(fields[1]) and not followers:find(args.node, 1, true) then
  call('HSET', jobKey(args.id), 'followers', followers .. ' ' .. args.node)
end
return fields[2]
