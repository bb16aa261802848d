-- Each tenant's queue: a stream with one consumer group, and an entry for each stored job that has not ended. Redis keeps
-- the order, and who holds which entry. A lease holds those of the jobs that it runs, and UNCLAIMED those that have been
-- looked at or given back, so they are the first that it reads. The stream exists only while it has entries.
local GROUP, UNCLAIMED = 'nodes', 'unclaimed'

local function hasQueue(tenant)
  return call('EXISTS', queueKey(tenant)) == 1
end

-- Gives the id of the entry.
local function enqueue(tenant, id)
  if not hasQueue(tenant) then
    call('XGROUP', 'CREATE', queueKey(tenant), GROUP, 0, 'MKSTREAM')
    call('ZADD', WAITING, 0, tenant)
  end
  return call('XADD', queueKey(tenant), '*', 'job', id)
end

local function dequeue(tenant, entries)
  local key = queueKey(tenant)
  call('XACK', key, GROUP, unpack(entries))
  call('XDEL', key, unpack(entries))
  if call('XLEN', key) > 0 then return end
  call('DEL', key)
  call('ZREM', WAITING, tenant)
end

-- The first jobs that no lease holds, in order.
local function nextJobs(tenant, limit)
  local jobs = {}
  for _, from in ipairs({ '0', '>' }) do
    if #jobs == limit or not hasQueue(tenant) then break end
    local reply = call('XREADGROUP', 'GROUP', GROUP, UNCLAIMED, 'COUNT', limit - #jobs, 'STREAMS', queueKey(tenant), from)
    for _, entry in ipairs(reply and reply[1][2] or {}) do
      local job = readJob(entry[2][2])
      -- Only a Redis that evicts loses a record.
      if job then jobs[#jobs + 1] = job else dequeue(tenant, { entry[1] }) end
    end
  end
  return jobs
end

-- What one more lease may have. A tenant that runs all the jobs that it may has less than nothing.
local function roomBytes(tenant, settings)
  local account = call('HMGET', accountKey(tenant), 'reservedBytes', 'keptBytes', 'leases', 'nextStart')
  local maxRunning = tonumber(settings.maxRunning)
  if maxRunning and (account[3] or 0) + (account[4] and 1 or 0) >= maxRunning then return -1 end
  return settings.budgetBytes - (account[1] or 0) - (account[2] or 0)
end

local function publishOffer(node, tenant, offer)
  publish(node, { type = 'offer', tenant = tenant, offer = offer })
end

-- A tenant's offer is the lease and the language that its next job needs, or empty if it has none that fits its budget.
-- Every node is told of each change. Call this after anything that may bring one about. True if there is an offer.
local function announce(tenant)
  local job, offer = nextJobs(tenant, 1)[1], ''
  if job then
    local settings = settingsOf(tenant)
    local bytes = math.min(job.wantedBytes, settings.budgetBytes)
    if bytes <= roomBytes(tenant, settings) then offer = bytes .. ' ' .. job.language end
  end
  if offer ~= (call('HGET', accountKey(tenant), 'offer') or '') then
    call('HSET', accountKey(tenant), 'offer', offer)
    publishOffer('all', tenant, offer)
  end
  return offer ~= ''
end
