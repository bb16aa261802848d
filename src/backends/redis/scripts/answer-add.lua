#!lua
-- Stores the answer to a call, which is ARGV[3], and tells the node that runs the job. It answers with an `AnswerVerdict`.
local job, key, text = readJob(args.id), callsKey(args.id), ARGV[3]
if not job or job.tenant ~= (args.tenant or job.tenant) then return 'unknown' end
local stored = call('HMGET', key, 'asked.' .. args.callId, 'answer.' .. args.callId, 'roomBytes')
if not stored[1] then return 'unknown' end
if stored[2] then return stored[2] == text and 'same' or 'other' end
if hasEnded(job.status) then return 'late' end
if #text > tonumber(stored[3]) then return 'too large' end
call('HSET', key, 'answer.' .. args.callId, text)
call('HINCRBY', key, 'bytes', #text)
if job.node and job.node ~= args.node then
  publish(job.node, { type = 'answer', id = job.id, callId = args.callId, text = #text <= args.maxNoticeBytes and text or nil })
end
return 'stored'
