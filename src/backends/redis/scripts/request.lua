#!lua flags=no-writes
-- A job's format, source, sourceType, rest and variation; nothing if there is no such job.
local job = call('HMGET', jobKey(args.id), 'format', 'request')
if not job[1] then return nil end
local request = call('HMGET', job[2] and requestKey(job[2]) or jobKey(args.id), 'source', 'sourceType', 'rest', args.id)
return { job[1], request[1], request[2], request[3], request[4] or '{}' }
