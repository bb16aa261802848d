-- Kept interpreters. Each lives in the memory of one node, its holder, and Redis has its lease and the jobs that wait for it.
--
--   always       tenant, node, and its part of each of its tenant's KEPT_SUMS
--   once ready   view, the JSON that a list shows
--   ended        why; the record stays until its line is empty
--
-- Its line is the ids of its jobs that have not ended, in order. Only the first can be running.
local KEPT_SUMS = { 'keptBytes', 'leasedBytes', 'copyBytes', 'keptPackets', 'keptLiveBytes' }

-- As in src/model/interpreter-ids.ts.
local function holderOf(id) return id:sub(1, 13) end

local function setKeptSum(id, tenant, field, value)
  addToBoth(tenant, field, value - (tonumber(call('HGET', interpreterKey(id), field)) or 0))
  call('HSET', interpreterKey(id), field, value)
end

-- `kept` and its node, `lost`, or `gone`.
local function fateOf(id)
  local fields = call('HMGET', interpreterKey(id), 'node', 'ended')
  if fields[1] and not fields[2] then return 'kept', fields[1] end
  return call('HEXISTS', HOLDERS, holderOf(id)) == 1 and 'gone' or 'lost'
end

-- Gives up the tenant's next start, if that was promised to this interpreter; see interpreter-claim.lua.
local function waiveNextStart(id, tenant)
  for _, field in ipairs({ 'nextStart', 'laterStart' }) do
    if call('HGET', accountKey(tenant), field) == id then call('HDEL', accountKey(tenant), field) end
  end
end

-- Returns the lease of an interpreter that has ended, once it has no job left.
local function releaseIfDone(id)
  local fields = call('HMGET', interpreterKey(id), 'tenant', 'ended')
  if not fields[2] or call('EXISTS', lineKey(id)) == 1 then return end
  local tenant = fields[1]
  for _, field in ipairs(KEPT_SUMS) do setKeptSum(id, tenant, field, 0) end
  call('DEL', interpreterKey(id))
  for _, key in ipairs({ interpretersKey(tenant), interpretersKey(ALL), ENDING }) do call('SREM', key, id) end
  waiveNextStart(id, tenant)
  announce(tenant)
end

-- If the interpreter has ended, marks the first of its queued jobs to be ended for that reason, and adds them to `doomed`.
local function doomLine(id, doomed)
  local reason = call('HGET', interpreterKey(id), 'ended')
  if not reason then return end
  for _, jobId in ipairs(call('LRANGE', lineKey(id), 0, 999)) do
    local status = call('HGET', jobKey(jobId), 'status')
    if status == 'queued' then
      call('HSETNX', jobKey(jobId), 'cancelled', reason)
      doomed[#doomed + 1] = jobId
    elseif not status then
      call('LREM', lineKey(id), 1, jobId)
    end
  end
  releaseIfDone(id)
end

-- `doomLine` must follow, and sweeps do that until it is released.
local function endInterpreter(id, reason)
  if fateOf(id) ~= 'kept' then return end
  call('HSET', interpreterKey(id), 'ended', reason)
  call('SREM', holderKey(holderOf(id)), id)
  call('SADD', ENDING, id)
end

local function loseHolder(holder)
  for _, id in ipairs(call('SMEMBERS', holderKey(holder))) do endInterpreter(id, 'lost') end
  call('HDEL', HOLDERS, holder)
end

local function doomAllLines(doomed)
  for _, id in ipairs(call('SMEMBERS', ENDING)) do doomLine(id, doomed) end
  return doomed
end

-- The script must have been given `node` and `leaseMs`.
local function renewHolder(holder)
  call('HSET', HOLDERS, holder, cjson.encode({ node = args.node, expiresMs = math.floor(nowMs + args.leaseMs) }))
end

-- `kept` is what a job that has been stored left in it.
local function noteKept(id, tenant, kept)
  if call('EXISTS', interpreterKey(id)) == 0 then return end
  if kept.view then call('HSET', interpreterKey(id), 'view', kept.view) end
  for field, value in pairs(kept.sums) do setKeptSum(id, tenant, field, value) end
  for _, scope in ipairs({ tenant, ALL }) do
    raise(scope, 'maximumPackets', sumOf(scope, 'keptPackets'))
    raise(scope, 'maximumBytes', sumOf(scope, 'keptLiveBytes'))
  end
end
