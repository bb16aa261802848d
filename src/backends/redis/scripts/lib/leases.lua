-- A lease is one worker's share of a tenant's budget, and the right to store the results of the jobs that it holds. Its
-- name says all about it: a part that is unique, the tenant and the bytes, with spaces between them. For a job of a kept
-- interpreter, the first part ends in `@` and that one's id.

local function readLease(lease)
  local tenant, bytes = lease:match('^%S+ (%S+) (%d+)$')
  return tenant, tonumber(bytes)
end

local function interpreterOf(lease) return lease:match('@(%S+)') end

-- The script must have been given `leaseMs`.
local function takeLease(lease)
  local tenant, bytes = readLease(lease)
  call('ZADD', LEASES, nowMs + args.leaseMs, lease)
  add(tenant, 'reservedBytes', bytes)
  add(tenant, 'leases', 1)
end

-- False if it was gone already.
local function returnLease(lease)
  if call('ZREM', LEASES, lease) == 0 then return false end
  local tenant, bytes = readLease(lease)
  add(tenant, 'reservedBytes', -bytes)
  add(tenant, 'leases', -1)
  return true
end

-- Puts the jobs that a lease still holds back in their places, and adds to `doomed` those that are to be ended instead.
-- If it `expired`, any of them may have brought its node down: the attempt counts, and none joins a bundle again.
local function giveBack(lease, expired, doomed)
  local tenant = readLease(lease)
  local key, jobIds, interpreter = queueKey(tenant), {}, interpreterOf(lease)
  if interpreter then
    local job = readJob(call('LINDEX', lineKey(interpreter), 0) or '')
    if job and job.token == lease then requeue(job, expired and job.attempts or job.attempts - 1) end
    doomLine(interpreter, doomed)
    return jobIds
  end
  if not hasQueue(tenant) then return jobIds end
  for _, pending in ipairs(call('XPENDING', key, GROUP, '-', '+', 1000, lease)) do
    local job = readJob(call('XCLAIM', key, GROUP, UNCLAIMED, 0, pending[1])[1][2][2])
    if job then
      if job.status == 'running' then requeue(job, expired and job.attempts or job.attempts - 1) end
      if expired then keepAlone(job.id) end
      if isDoomed(job) then doomed[#doomed + 1] = doom(job) end
      jobIds[#jobIds + 1] = job.id
    end
  end
  call('XGROUP', 'DELCONSUMER', key, GROUP, lease)
  return jobIds
end
