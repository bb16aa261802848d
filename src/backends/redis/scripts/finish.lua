#!lua flags=allow-oom
-- Ends a turn of jobs from the queue: stores results, returns the lease, and gives back the jobs that it still holds.
-- Without a lease, it ends jobs that never started. From ARGV[3] on, each ending has its details, output and reports.
--
-- It answers 1 or 0 for each ending, and the jobs that are now to be ended without running. Sending the same again is
-- harmless, so a node that got no answer can retry.
local tenant, lease = args.tenant, args.lease
local settings = settingsOf(tenant)
local verdicts, doomed = {}, {}
if not settings then return { verdicts, doomed } end

local last = args.endings[#args.endings]
-- Only a job that ran alone has reports or output this large.
if last and last.parts and call('LLEN', partsKey(lease)) ~= last.parts then return 'parts missing' end

local isHeld = lease and returnLease(lease)

-- This is the fence. A running job takes a result only from the lease of its present attempt. A queued one takes it from
-- a bundle if nobody has touched it since it was claimed, and without running if it was marked to be ended.
local function mayEnd(job, ending)
  if not ending.ran then return job.status == 'queued' and job.cancelled end
  if not isHeld then return false end
  if job.status == 'running' then return job.token == lease end
  return job.status == 'queued' and not (job.cancelled or job.alone)
end

local function tellWatchers(job, ending, details, output)
  local isSmall = not ending.packedBytes and #details + #output <= args.maxNoticeBytes
  for node in job.watchers:gmatch('%S+') do
    if node ~= args.node then
      publish(node, { type = 'ended', id = job.id, job = isSmall and {
        id = job.id, tenant = tenant, language = job.language, status = ending.status,
        detailsJson = details, output = output,
      } or nil })
    end
  end
end

local ended, entries = newEnded(tenant), {}

local function finish(ending, details, output, reports)
  local job = readJob(ending.id)
  if not job then return false end
  if hasEnded(job.status) then return job.token == lease end
  if not mayEnd(job, ending) then return false end
  if ending.parts then
    call('RENAME', partsKey(lease), partsKey(job.id))
    call('PERSIST', partsKey(job.id))
  end
  index(job, 'ZREM', job.id)
  if job.status == 'queued' then countQueued(job, -1) end
  if job.interpreter then
    if args.kept then noteKept(job.interpreter, tenant, args.kept) end
    call('LREM', lineKey(job.interpreter), 1, job.id)
    releaseIfDone(job.interpreter)
  else
    entries[#entries + 1] = job.entry
  end
  call('DEL', jobKey(job.id))
  local bytes = args.overheadBytes + #details + #output + #reports + (ending.partedBytes or 0) + (ending.packedBytes or 0)
  -- Only a job that has run alone can have made calls.
  if job.attempts > 0 or job.alone then bytes = bytes + (call('HGET', callsKey(job.id), 'bytes') or 0) end
  storeEnded(ended, job.id, ending.status, bytes, 'language', job.language, 'details', details, 'output', output,
    'request', job.request, 'token', lease or '', ending.partedBytes and 'partedBytes' or 'reports',
    ending.partedBytes or reports)
  tellWatchers(job, ending, details, output)
  return true
end

for position, ending in ipairs(args.endings) do
  verdicts[position] = finish(ending, unpack(ARGV, 3 * position, 3 * position + 2)) and 1 or 0
end
indexEnded(ended, settings)
local hadQueue = hasQueue(tenant)
if hadQueue and #entries > 0 then dequeue(tenant, entries) end
if isHeld then
  for _, id in ipairs(args.suspects) do keepAlone(id) end
  giveBack(lease, false, doomed)
end
if hadQueue then announce(tenant) end
return { verdicts, doomed }
