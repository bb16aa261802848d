-- The sums that are kept for each tenant, and for ALL.
--
--   reservedBytes, leases   the sum of its jobs' leases, and their number (a tenant only)
--   spentUntilMs    see spend-rate.lua (a tenant only)
--   queuedBytes     the requests of its queued jobs
--   storedBytes     what retention counts (a tenant only)
--   scriptBytes, scriptVersions, deletedScriptBytes, deletedScriptVersions   a `ScriptTally` (a tenant only)
--   scriptsStamp    new after each change to its scripts (a tenant only)
--   endedMallocs, maximumPackets, maximumBytes   for `memory info`
--   keptBytes       the limits of its kept interpreters; `leasedBytes` of those that have had a job
--   copyBytes       what the nodes' budgets count beside those
--   keptPackets, keptLiveBytes   what they hold between jobs
--   nextStart, laterStart   see interpreter-claim.lua (a tenant only)
--   offer           what the nodes were last told of its queue (a tenant only)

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

-- `memory` has the last figures of attempts that are over: their sum, and their largest peaks.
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

-- What a running job adds to the sums, from the `Progress` that its node last reported.
local function ownFigures(progress)
  local figures = cjson.decode(progress)
  return figures.own or figures.memory
end

-- Over the running jobs and the kept interpreters. `packets` and `bytes` are the largest peaks known.
local function sumRunning(scope)
  local sum = { mallocs = 0, packets = 0, bytes = 0 }
  sum.currentPackets, sum.currentBytes = sumOf(scope, 'keptPackets'), sumOf(scope, 'keptLiveBytes')
  for _, id in ipairs(ids(scope, 'running')) do
    local progress = call('HGET', jobKey(id), 'progress')
    if progress then
      local memory = ownFigures(progress)
      sum.mallocs = sum.mallocs + memory.totalMallocs
      sum.currentPackets = sum.currentPackets + memory.currentPackets
      sum.currentBytes = sum.currentBytes + memory.currentBytes
      sum.packets = math.max(sum.packets, sum.currentPackets, memory.maximumPackets)
      sum.bytes = math.max(sum.bytes, sum.currentBytes, memory.maximumBytes)
    end
  end
  return sum
end
