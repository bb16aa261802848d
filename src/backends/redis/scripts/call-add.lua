#!lua
-- Stores a call of a job that runs on this node, unless there is one of that id. ARGV[3] is what it asks. It answers
-- with what is stored now, asked and answer, or with nothing if the job is no longer this node's.
if call('HGET', jobKey(args.id), 'node') ~= args.node then return nil end
local key = callsKey(args.id)
local stored = call('HMGET', key, 'asked.' .. args.callId, 'answer.' .. args.callId)
if stored[1] then return stored end
-- Only the last call can be without an answer.
call('HSET', key, 'asked.' .. args.callId, ARGV[3], 'roomBytes', args.roomBytes)
call('HINCRBY', key, 'bytes', args.overheadBytes + #ARGV[3])
return { ARGV[3], false }
