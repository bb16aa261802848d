#!lua flags=allow-oom
-- One step from format 1 to format 2. It answers `done`, `more`, or `old nodes` while any of format 1 is alive.
--
-- Tenants, keys and jobs that have ended are read as they are. Format 1 kept each tenant's queue in BullMQ, so the jobs
-- that have not ended move from there to a stream, in their order. One that was running has been interrupted.
local MAX_TENANTS, MAX_JOBS = 200, 5000
local BULLMQ_KEYS = { 'wait', 'active', 'stalled', 'stalled-check', 'completed', 'failed', 'marker', 'events', 'id', 'meta' }

if call('HGET', META, 'format') == '1' then
  if #liveNodes() > 0 then return 'old nodes' end
  -- From here on a node of format 1 refuses this Redis. `upgrading` counts the tenants that are done.
  call('HSET', META, 'format', 2, 'upgrading', 0)
  call('DEL', WAITING)
  call('HDEL', accountKey(ALL), 'reservedBytes', 'floorMs', 'ceilingMs')
end
local done = tonumber(call('HGET', META, 'upgrading'))
if not done then return 'done' end

-- Gives how many jobs it moved.
local function upgrade(tenant)
  local function oldKey(name) return 'guardzone:queue:' .. tenant .. ':' .. name end
  local moved = 0
  local function move(id)
    call('DEL', oldKey(id), oldKey(id .. ':lock'))
    local job = readJob(id)
    if not job or hasEnded(job.status) or job.entry then return end
    if job.status == 'running' then requeue(job, job.attempts) end
    call('HSET', jobKey(id), 'format', 2, 'entry', enqueue(tenant, id), 'alone', 1)
    moved = moved + 1
  end
  -- These lists have their oldest entry last.
  for _, name in ipairs({ 'active', 'wait' }) do
    local entries = call('LRANGE', oldKey(name), 0, -1)
    for position = #entries, 1, -1 do move(entries[position]) end
  end
  -- A node may have died between storing a job and queueing it.
  for _, status in ipairs({ 'running', 'queued' }) do
    for _, id in ipairs(ids(tenant, status)) do move(id) end
  end
  for _, name in ipairs(BULLMQ_KEYS) do call('DEL', oldKey(name)) end
  call('HDEL', accountKey(tenant), 'reservedBytes', 'clockMs', 'readMs', 'running')
  if select(2, settingsOf(tenant)) then call('ZADD', REMOVALS, 0, tenant) end
  announce(tenant)
  return moved
end

local tenants, jobs = call('ZRANGE', TENANTS, done, done + MAX_TENANTS - 1), 0
if #tenants == 0 then
  call('HDEL', META, 'upgrading')
  return 'done'
end
for _, tenant in ipairs(tenants) do
  jobs = jobs + upgrade(tenant)
  call('HINCRBY', META, 'upgrading', 1)
  if jobs > MAX_JOBS then break end
end
return 'more'
