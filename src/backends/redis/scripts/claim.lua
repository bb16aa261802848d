#!lua
-- Takes a lease, and with it a tenant's next job or a bundle of them. The answer is JSON, with a `verdict`:
--   none             there is no job for this node now
--   doomed           `id` is to be ended without running
--   resize           the lease must be of `bytes`, for `language`
--   alone, bundle    `jobs`, and whether the tenant has `more` to offer. Each request's source, sourceType and rest follow.
local tenant, leaseBytes = readLease(args.lease)
local function answer(fields) return { cjson.encode(fields) } end

-- True if this node lacks the job's language or could never hold it, and some other node can run it.
local function isForAnotherNode(job, bytes)
  local function canRun(node)
    return node.languages[job.language] and bytes <= (node.maxBytes and node.maxBytes[job.language] or node.budgetBytes)
  end
  if canRun(args) then return false end
  for _, node in ipairs(liveNodes()) do
    if node.open and canRun(node) then return true end
  end
  return false
end

local function mayBeBundled(job)
  return not (job.alone or job.cancelled) and args.languages[job.language] and job.wantedBytes <= leaseBytes
end

local jobs = nextJobs(tenant, math.max(args.maxJobs, 1))
local first = jobs[1]
if not first then return answer({ verdict = 'none' }) end
local settings = settingsOf(tenant)
local bytes = math.min(first.wantedBytes, settings.budgetBytes)
if not isDoomed(first) and isForAnotherNode(first, bytes) then return answer({ verdict = 'none' }) end
if isDoomed(first) or not args.languages[first.language] then return answer({ verdict = 'doomed', id = doom(first) }) end
bytes = math.min(bytes, args.maxBytes[first.language])
if bytes > roomBytes(tenant, settings) then return answer({ verdict = 'none' }) end
if bytes ~= leaseBytes or first.language ~= args.language then
  return answer({ verdict = 'resize', bytes = bytes, language = first.language })
end

local isBundle = args.maxJobs > 1 and mayBeBundled(first)
local reply, claimed, entries, positions = { '' }, {}, {}, {}
for position, job in ipairs(jobs) do
  if position > 1 and not (isBundle and mayBeBundled(job)) then break end
  local request = requestKey(job.request)
  if not positions[request] then
    positions[request] = #reply - 1
    for _, part in ipairs(call('HMGET', request, 'source', 'sourceType', 'rest')) do reply[#reply + 1] = part end
  end
  entries[position] = job.entry
  claimed[position] = {
    id = job.id,
    record = call('HGETALL', jobKey(job.id)),
    requestAt = positions[request],
    variation = call('HGET', request, job.id) or '{}',
  }
end
takeLease(args.lease)
-- See interpreter-claim.lua.
local later = tonumber(settings.maxRunning) and call('HGET', accountKey(tenant), 'laterStart')
if later then
  call('HSETNX', accountKey(tenant), 'nextStart', later)
  call('HDEL', accountKey(tenant), 'laterStart')
end
entries[#entries + 1] = 'JUSTID'
call('XCLAIM', queueKey(tenant), GROUP, args.lease, 0, unpack(entries))

-- The jobs of a bundle stay queued until they have ended.
if not isBundle then startAlone(first, 'leaseBytes', bytes) end
reply[1] = cjson.encode({ verdict = isBundle and 'bundle' or 'alone', jobs = claimed, more = announce(tenant) })
return reply
