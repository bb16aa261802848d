#!lua
-- Takes leases for the entries that a node has got from BullMQ, in their order. For each it answers one of:
--   started, record, source, sourceType, rest, variation
--   doomed, record   it is to be ended without running
--   stale            the job has ended or is gone
--   refused          it does not fit now, or the node has lost its lock
local freeBytes, blocked = args.freeBytes, {}

local function start(entry)
  local job = readJob(entry.id)
  if not job or hasEnded(job.status) then return { 'stale' } end
  if lockHolder(job.tenant, job.id) ~= entry.token then return { 'refused' } end
  -- BullMQ has given the lock to this node, so the last holder's has expired.
  if job.status == 'running' then requeue(job, job.attempts) end

  local budgetBytes = settingsOf(job.tenant).budgetBytes
  local bytes = math.min(job.wantedBytes, budgetBytes)
  local isMisplaced = isForAnotherNode(job, bytes)
  if isDoomed(job) or not (isMisplaced or args.languages[job.language]) then
    call('HSETNX', jobKey(job.id), 'cancelled', 'by the service')
    return { 'doomed', recordOf(job.id, 0) }
  end

  bytes = math.min(bytes, args.budgetBytes)
  if isMisplaced or blocked[job.tenant] or bytes > freeBytes or bytes > roomBytes(job.tenant, budgetBytes, job.id) then
    blocked[job.tenant] = true
    return { 'refused' }
  end
  freeBytes = freeBytes - bytes
  -- The attempt is counted before the script runs, so that one which brings nodes down is not tried for ever.
  call('HSET', jobKey(job.id), 'status', 'running', 'attempts', job.attempts + 1, 'node', args.node,
    'token', entry.token, 'leaseBytes', bytes, 'startedMs', math.floor(nowMs))
  setStatus(job, 'running')
  countQueued(job, -1)
  takeLease(job.tenant, bytes)
  local request = call('HMGET', requestKey(job.request), 'source', 'sourceType', 'rest', job.id)
  return { 'started', call('HGETALL', jobKey(job.id)), request[1], request[2], request[3], request[4] or '{}' }
end

local answers = {}
for position, entry in ipairs(args.entries) do answers[position] = start(entry) end
return answers
