-- A job's record, and the changes of state that several scripts make. The record is the truth about a job.
--
--   always          format, tenant, language, status, details, request
--   until it ends   entry or interpreter, wantedBytes, attempts, watchers, followers, cancelled, alone, and `debug.NAME`
--                   for each live change
--   running         node, token, leaseBytes, startedMs, progress
--   ended           token, output, reports or partedBytes, bytes
--
-- `entry` is its place in the queue, and `token` the name of its lease. A job that was stored only at its end has
-- format, tenant, status, reports and bytes, and all else in `text`: what a job costs Redis grows with its fields.

local function readJob(id)
  local fields = call('HMGET', jobKey(id), 'status', 'tenant', 'language', 'request', 'wantedBytes', 'attempts',
    'cancelled', 'node', 'token', 'entry', 'progress', 'watchers', 'alone', 'interpreter', 'followers')
  if not fields[1] then return nil end
  return {
    id = id, status = fields[1], tenant = fields[2], language = fields[3], request = fields[4],
    wantedBytes = tonumber(fields[5]), attempts = tonumber(fields[6]), cancelled = fields[7], node = fields[8],
    token = fields[9], entry = fields[10], progress = fields[11], watchers = fields[12], alone = fields[13],
    interpreter = fields[14], followers = fields[15],
  }
end

local function hasEnded(status)
  return status ~= 'queued' and status ~= 'running'
end

-- A queued job that must be ended rather than started. The script must have been given `maxAttempts`.
local function isDoomed(job)
  return job.cancelled or job.attempts >= args.maxAttempts
end

-- Marks a job to be ended, and gives its id.
local function doom(job)
  call('HSETNX', jobKey(job.id), 'cancelled', 'by the service')
  return job.id
end

-- The job joins no bundle, and if it is in one, its result from there is refused.
local function keepAlone(id)
  if call('HEXISTS', jobKey(id), 'entry') == 1 then call('HSET', jobKey(id), 'alone', 1) end
end

-- Names and values, with a field `output` only if it has at most `outputBytes`. Empty if there is no such job.
local function recordOf(id, outputBytes)
  local key = jobKey(id)
  local fields = call('HMGET', key, 'format', 'tenant', 'language', 'status', 'details', 'text')
  if fields[6] then return { 'format', fields[1], 'tenant', fields[2], 'status', fields[4], 'text', fields[6] } end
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
-- job enters or leaves that status.
local function countQueued(job, change)
  local key = requestKey(job.request)
  local queued = call('HINCRBY', key, 'queued', change)
  if queued == math.max(change, 0) then
    addToBoth(job.tenant, 'queuedBytes', change * call('HGET', key, 'weightBytes'))
  end
end

-- The attempt is counted before the script runs, so that a job which brings nodes down is not tried for ever. `...` is the
-- record's other fields. The script must have been given `node` and `lease`.
local function startAlone(job, ...)
  call('HSET', jobKey(job.id), 'status', 'running', 'attempts', job.attempts + 1, 'node', args.node,
    'token', args.lease, 'startedMs', math.floor(nowMs), ...)
  setStatus(job, 'running')
  countQueued(job, -1)
  for node in (job.followers or ''):gmatch('%S+') do publish(node, { type = 'news', id = job.id }) end
end

-- Ends an attempt without a result. Without its token, whatever its node sends later is refused.
local function requeue(job, attempts)
  call('HDEL', jobKey(job.id), 'node', 'token', 'leaseBytes', 'startedMs', 'progress')
  call('HSET', jobKey(job.id), 'status', 'queued', 'attempts', attempts, 'alone', 1)
  job.attempts = attempts
  setStatus(job, 'queued')
  countQueued(job, 1)
  if job.progress then addEnded(job.tenant, ownFigures(job.progress)) end
end

-- Gathers the jobs that a script ends, so that each sorted set is added to once. The lists have scores and ids in turn.
local function newEnded(tenant)
  return { tenant = tenant, atMs = string.format('%.3f', nowMs), byTime = {}, byStatus = {}, bytes = 0 }
end

-- `...` is the record's other fields. The script must have been given `format`.
local function storeEnded(ended, id, status, bytes, ...)
  call('HSET', jobKey(id), 'format', args.format, 'tenant', ended.tenant, 'status', status,
    'bytes', string.format('%d', bytes), ...)
  local byTime, same = ended.byTime, ended.byStatus[status] or {}
  byTime[#byTime + 1], byTime[#byTime + 2] = ended.atMs, id
  same[#same + 1], same[#same + 2] = '0', id
  ended.byStatus[status], ended.bytes = same, ended.bytes + bytes
end

-- The script must have been given their `memory`.
local function indexEnded(ended, settings)
  local tenant = ended.tenant
  if #ended.byTime == 0 then return end
  for status, members in pairs(ended.byStatus) do index({ tenant = tenant, status = status }, 'ZADD', unpack(members)) end
  call('ZADD', endedKey(tenant), unpack(ended.byTime))
  local isOver = add(tenant, 'storedBytes', ended.bytes) > settings.retentionBytes
  call('ZADD', DUE, 'LT', isOver and nowMs or nowMs + settings.retentionMs, tenant)
  addEnded(tenant, args.memory)
end

-- For a job that has ended.
local function removeJob(id)
  local fields = call('HMGET', jobKey(id), 'tenant', 'status', 'request', 'bytes')
  local job, bytes = { tenant = fields[1], status = fields[2] }, tonumber(fields[4])
  call('UNLINK', jobKey(id), partsKey(id), callsKey(id))
  index(job, 'ZREM', id)
  call('ZREM', endedKey(job.tenant), id)
  if fields[3] then
    local request = requestKey(fields[3])
    bytes = bytes + call('HSTRLEN', request, id)
    call('HDEL', request, id)
    if call('HINCRBY', request, 'jobs', -1) == 0 then
      local shared = call('HMGET', request, 'bytes', 'keyHash')
      bytes = bytes + shared[1]
      if shared[2] then call('HDEL', receiptsKey(job.tenant), shared[2]) end
      call('UNLINK', request)
    end
  end
  add(job.tenant, 'storedBytes', -bytes)
end
