#!lua flags=no-writes
-- A job's format, and then its text, or else its source, sourceType, rest and variation. Nothing if there is no such job.
local job = call('HMGET', jobKey(args.id), 'format', 'request', 'text')
if not job[1] then return nil end
if job[3] then return { job[1], job[3] } end
local request = call('HMGET', requestKey(job[2]), 'source', 'sourceType', 'rest', args.id)
return { job[1], request[1], request[2], request[3], request[4] or '{}' }
