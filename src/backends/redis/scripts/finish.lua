#!lua flags=allow-oom
-- Stores a job's one result. ARGV[3] is its details, ARGV[4] its output, and ARGV[5] its reports, if they come whole.
--
-- This is the fence: a running job takes a result only with the token of its present attempt, and a queued one only
-- if it was marked to be ended. Sending the same result again is harmless, so a node that got no answer can retry.
local job = readJob(args.id)
if not job then return 'refused' end
if hasEnded(job.status) then return job.token == args.token and 'stored' or 'refused' end
if args.ran then
  if job.token ~= args.token then return 'refused' end
elseif job.status ~= 'queued' or not job.cancelled then
  return 'refused'
end

local key, details, output, reports = jobKey(job.id), ARGV[3], ARGV[4], ARGV[5]
local bytes = args.overheadBytes + #details + #output + (reports and #reports or 0) + args.partedBytes
if args.partedBytes > 0 then
  if call('LLEN', partsKey(args.token)) ~= args.parts then return 'parts missing' end
  call('RENAME', partsKey(args.token), partsKey(job.id))
  call('PERSIST', partsKey(job.id))
end
call('DEL', key)
call('HSET', key, 'format', args.format, 'tenant', job.tenant, 'language', job.language, 'status', args.status,
  'details', details, 'request', job.request, 'token', args.token, 'output', output, 'bytes', bytes,
  reports and 'reports' or 'partedBytes', reports or args.partedBytes)
setStatus(job, args.status)

local settings = settingsOf(job.tenant)
if args.ran then
  returnLease(job.tenant, job.leaseBytes, settings)
  addEnded(job.tenant, args.memory)
else
  countQueued(job, -1)
end

call('ZADD', endedKey(job.tenant), nowMs, job.id)
local isOver = add(job.tenant, 'storedBytes', bytes) > settings.retentionBytes
call('ZADD', DUE, 'LT', isOver and nowMs or nowMs + settings.retentionMs, job.tenant)

for node in job.watchers:gmatch('%S+') do
  if node ~= args.node then
    local small = #details + #output <= args.maxNoticeBytes
    publish(node, { type = 'ended', id = job.id, job = small and {
      id = job.id, tenant = job.tenant, language = job.language, status = args.status,
      detailsJson = details, outputJson = output,
    } or nil })
  end
end
return 'stored'
