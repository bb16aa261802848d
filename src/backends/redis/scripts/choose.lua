#!lua
-- Tells a node from which tenants' queues to take jobs: one tenant for each free worker, or fewer. It goes by the
-- rules of src/scheduling/scheduler.ts, and promises nothing: start.lua takes the leases.
local PAGE = 16

-- Looks at the share's next job. False if there is none that this node should take now.
local function advance(share)
  share.position = share.position + 1
  local id = call('LINDEX', queueKey(share.tenant, 'wait'), -share.position)
  if not id then return false end
  local job = readJob(id)
  -- An entry with nothing to run is taken too, to get it out of the way.
  share.bytes = 0
  if not job or hasEnded(job.status) or isDoomed(job) then return true end
  local bytes = math.min(job.wantedBytes, share.budgetBytes)
  if isForAnotherNode(job, bytes) then return false end
  share.bytes = math.min(bytes, args.budgetBytes)
  return share.bytes <= share.roomBytes
end

-- Only the tenants that are furthest behind are compared, so the cost does not grow with those that wait their turn.
local shares, from = {}, 0
repeat
  local tenants = call('ZRANGE', WAITING, from, from + PAGE - 1)
  for _, tenant in ipairs(tenants) do
    local budgetBytes = settingsOf(tenant).budgetBytes
    local share = { tenant = tenant, position = 0, budgetBytes = budgetBytes }
    share.roomBytes = roomBytes(tenant, budgetBytes)
    if advance(share) then
      share.clockMs, share.running = clockOf(tenant)
      shares[#shares + 1] = share
    end
  end
  from = from + PAGE
until #tenants < PAGE or #shares >= math.max(args.workers, PAGE)

-- A clock runs on while it is not read, and would keep its tenant at the front.
for _, share in ipairs(shares) do
  if share.running > 0 then call('ZADD', WAITING, share.clockMs, share.tenant) end
end

local chosen, freeBytes, floorMs = {}, args.freeBytes, sumOf(ALL, 'floorMs')
while #chosen < args.workers do
  local best
  for position, share in ipairs(shares) do
    if not best or share.clockMs < shares[best].clockMs then best = position end
  end
  if not best then
    -- Time on workers that nobody else wanted is forgiven.
    if #chosen == 0 then floorMs = math.max(floorMs, sumOf(ALL, 'ceilingMs')) end
    break
  end
  local share = shares[best]
  -- Nobody overtakes a job that waits for a node's memory, or a large one might never find enough.
  if share.bytes > math.max(freeBytes, 0) then break end
  chosen[#chosen + 1] = share.tenant
  freeBytes, share.roomBytes = freeBytes - share.bytes, share.roomBytes - share.bytes
  floorMs = math.max(floorMs, share.clockMs)
  -- The microsecond sends it behind the others that stand at the floor.
  share.clockMs = floorMs + 0.001
  if #chosen < args.workers and not advance(share) then table.remove(shares, best) end
end
raise(ALL, 'floorMs', floorMs)
return chosen
