-- A job's record, and the changes of state that several scripts make. The record is the truth about a job; its entry
-- in BullMQ is its place in the queue, and BullMQ's lock on that entry is what keeps its lease alive.
--
--   always       format, tenant, language, status, details, request
--   until it ends   wantedBytes, attempts, watchers, cancelled, and `debug.NAME` for each live change
--   running      node, token, leaseBytes, startedMs, progress
--   ended        token, output, reports or partedBytes, bytes

local function readJob(id)
  local fields = call('HMGET', jobKey(id), 'status', 'tenant', 'language', 'request', 'wantedBytes', 'attempts',
    'cancelled', 'node', 'token', 'leaseBytes', 'progress', 'watchers')
  if not fields[1] then return nil end
  return {
    id = id, status = fields[1], tenant = fields[2], language = fields[3], request = fields[4],
    wantedBytes = tonumber(fields[5]), attempts = tonumber(fields[6]), cancelled = fields[7], node = fields[8],
    token = fields[9], leaseBytes = tonumber(fields[10]), progress = fields[11], watchers = fields[12],
  }
end

local function hasEnded(status)
  return status ~= 'queued' and status ~= 'running'
end

-- A queued job that must be ended rather than started. The script must have been given `maxAttempts`.
local function isDoomed(job)
  return job.cancelled or job.attempts >= args.maxAttempts
end

-- Names and values, with the output only if it has at most `outputBytes`. Empty if there is no such job.
local function recordOf(id, outputBytes)
  local key = jobKey(id)
  local fields = call('HMGET', key, 'format', 'tenant', 'language', 'status', 'details')
  if not fields[4] or not hasEnded(fields[4]) then return call('HGETALL', key) end
  local record = { 'format', fields[1], 'tenant', fields[2], 'language', fields[3], 'status', fields[4] }
  record[9], record[10] = 'details', fields[5]
  if call('HSTRLEN', key, 'output') <= outputBytes then
    record[11], record[12] = 'output', call('HGET', key, 'output')
  end
  return record
end

local function index(job, command, ...)
  call(command, indexKey(job.tenant, job.status), ...)
  call(command, indexKey(ALL, job.status), ...)
end

local function setStatus(job, status)
  index(job, 'ZREM', job.id)
  job.status = status
  index(job, 'ZADD', 0, job.id)
end

-- The jobs of a submission share its request, so its bytes count as queued while any of them is. Call it when the
-- job's status has changed.
local function countQueued(job, change)
  local key = requestKey(job.request)
  local queued = call('HINCRBY', key, 'queued', change)
  if queued == math.max(change, 0) then
    addToBoth(job.tenant, 'queuedBytes', change * call('HGET', key, 'weightBytes'))
  end
  if change > 0 then
    call('ZADD', WAITING, (clockOf(job.tenant)), job.tenant)
  elseif count(job.tenant, 'queued') == 0 then
    call('ZREM', WAITING, job.tenant)
  end
end

-- Ends an attempt without a result. Without its token, whatever its node sends later is refused.
local function requeue(job, attempts)
  call('HDEL', jobKey(job.id), 'node', 'token', 'leaseBytes', 'startedMs', 'progress')
  call('HSET', jobKey(job.id), 'status', 'queued', 'attempts', attempts)
  job.attempts = attempts
  setStatus(job, 'queued')
  countQueued(job, 1)
  returnLease(job.tenant, job.leaseBytes, (settingsOf(job.tenant)))
  if job.progress then addEnded(job.tenant, cjson.decode(job.progress).memory) end
end

-- For a job that has ended. Gives what the tenant stores afterwards.
local function removeJob(id)
  local fields = call('HMGET', jobKey(id), 'tenant', 'status', 'request', 'bytes')
  local job, request, bytes = { tenant = fields[1], status = fields[2] }, requestKey(fields[3]), tonumber(fields[4])
  call('UNLINK', jobKey(id), partsKey(id))
  index(job, 'ZREM', id)
  call('ZREM', endedKey(job.tenant), id)
  bytes = bytes + call('HSTRLEN', request, id)
  call('HDEL', request, id)
  if call('HINCRBY', request, 'jobs', -1) == 0 then
    bytes = bytes + call('HGET', request, 'bytes')
    call('UNLINK', request)
  end
  return add(job.tenant, 'storedBytes', -bytes)
end

-- What is left of a budget for the job `id`, or for the next in the queue if that is nil. Jobs that BullMQ has handed
-- out before it, and that have no lease yet, keep their room: so a node that is quicker cannot let a small job
-- overtake a large one.
local function roomBytes(tenant, budgetBytes, id)
  local room = budgetBytes - sumOf(tenant, 'reservedBytes')
  local active = queueKey(tenant, 'active')
  if call('LLEN', active) <= count(tenant, 'running') + (id and 1 or 0) then return room end
  local handedOut = call('LRANGE', active, 0, -1)
  for position = #handedOut, 1, -1 do
    if handedOut[position] == id then break end
    local fields = call('HMGET', jobKey(handedOut[position]), 'status', 'wantedBytes', 'cancelled')
    if fields[1] == 'queued' and not fields[3] then room = room - math.min(fields[2], budgetBytes) end
  end
  return room
end

-- True if the asking node lacks the job's language or could never hold it, and some other node can run it. The script
-- must have been given the node's `languages` and `budgetBytes`.
local function isForAnotherNode(job, bytes)
  local function canRun(node) return node.languages[job.language] and bytes <= node.budgetBytes end
  if canRun(args) then return false end
  for _, node in ipairs(liveNodes()) do
    if node.open and canRun(node) then return true end
  end
  return false
end
