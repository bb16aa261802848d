-- The sums that are kept for each tenant, and for ALL.
--
--   reservedBytes   the leases of its running jobs
--   queuedBytes     the requests of its queued jobs
--   storedBytes     what retention counts (a tenant only)
--   endedMallocs, maximumPackets, maximumBytes   for `memory info`
--   clockMs, readMs, running   its running time, which fairness goes by (a tenant only)
--   floorMs, ceilingMs         the clock at the last start, and the latest at any end (ALL only)

local function sumOf(scope, field)
  return tonumber(call('HGET', accountKey(scope), field)) or 0
end

local function add(scope, field, amount)
  if amount == 0 then return sumOf(scope, field) end
  return call('HINCRBY', accountKey(scope), field, amount)
end

local function addToBoth(tenant, field, amount)
  add(tenant, field, amount)
  add(ALL, field, amount)
end

local function raise(scope, field, value)
  if value > sumOf(scope, field) then call('HSET', accountKey(scope), field, value) end
end

-- A tenant's clock runs once for every worker it holds, as in src/scheduling/scheduler.ts.
local function clockOf(tenant)
  local clock = call('HMGET', accountKey(tenant), 'clockMs', 'readMs', 'running')
  local running = tonumber(clock[3]) or 0
  return (tonumber(clock[1]) or 0) + running * math.max(nowMs - (tonumber(clock[2]) or nowMs), 0), running
end

local function setClock(tenant, clockMs, running)
  call('HSET', accountKey(tenant), 'clockMs', clockMs, 'readMs', nowMs, 'running', running)
  call('ZADD', WAITING, 'XX', clockMs, tenant)
end

local function takeLease(tenant, bytes)
  local clockMs, running = clockOf(tenant)
  -- Idle time is not saved up.
  setClock(tenant, math.max(clockMs, sumOf(ALL, 'floorMs')), running + 1)
  addToBoth(tenant, 'reservedBytes', bytes)
end

-- Other nodes are woken only if the tenant's budget may have been what kept its next job waiting.
local function returnLease(tenant, bytes, settings)
  local clockMs, running = clockOf(tenant)
  setClock(tenant, clockMs, running - 1)
  raise(ALL, 'ceilingMs', clockMs)
  add(ALL, 'reservedBytes', -bytes)
  local wasReserved = add(tenant, 'reservedBytes', -bytes) + bytes
  if wasReserved + settings.maxJobBytes > settings.budgetBytes and count(tenant, 'queued') > 0 then
    publish('all', { type = 'wake' })
  end
end

-- `memory` is the last figures of an attempt that is over.
local function addEnded(tenant, memory)
  for _, scope in ipairs({ tenant, ALL }) do
    add(scope, 'endedMallocs', memory.totalMallocs)
    local maxima = call('HMGET', accountKey(scope), 'maximumPackets', 'maximumBytes')
    local packets, bytes = tonumber(maxima[1]) or 0, tonumber(maxima[2]) or 0
    if memory.maximumPackets > packets or memory.maximumBytes > bytes then
      packets, bytes = math.max(packets, memory.maximumPackets), math.max(bytes, memory.maximumBytes)
      call('HSET', accountKey(scope), 'maximumPackets', packets, 'maximumBytes', bytes)
    end
  end
end

-- Over the running jobs, as their nodes last reported. `packets` and `bytes` are the largest peaks known.
local function sumRunning(scope)
  local sum = { mallocs = 0, currentPackets = 0, currentBytes = 0, packets = 0, bytes = 0 }
  for _, id in ipairs(ids(scope, 'running')) do
    local progress = call('HGET', jobKey(id), 'progress')
    if progress then
      local memory = cjson.decode(progress).memory
      sum.mallocs = sum.mallocs + memory.totalMallocs
      sum.currentPackets = sum.currentPackets + memory.currentPackets
      sum.currentBytes = sum.currentBytes + memory.currentBytes
      sum.packets = math.max(sum.packets, sum.currentPackets, memory.maximumPackets)
      sum.bytes = math.max(sum.bytes, sum.currentBytes, memory.maximumBytes)
    end
  end
  return sum
end
