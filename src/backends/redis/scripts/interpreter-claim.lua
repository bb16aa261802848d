#!lua
-- Takes a lease of no bytes, and with it the first job in an interpreter's line. It answers as claim.lua does, or with the
-- verdict `wait`: the node must ask again soon.
local id, tenant = interpreterOf(args.lease), readLease(args.lease)
local function answer(fields) return { cjson.encode(fields) } end

local first = fateOf(id) == 'kept' and call('LINDEX', lineKey(id), 0)
local job = first and readJob(first)
if not job or (job.status == 'queued' and isDoomed(job)) then
  if first and not job then call('LPOP', lineKey(id)) end
  waiveNextStart(id, tenant)
  announce(tenant)
  return answer(job and { verdict = 'doomed', id = doom(job) } or { verdict = 'none' })
end

local settings = settingsOf(tenant)
local sums = call('HMGET', interpreterKey(id), 'keptBytes', 'leasedBytes')

-- Its lease begins with its first job, when those that had the memory before have made room.
local function waitsForMemory()
  local reservedBytes = sumOf(tenant, 'reservedBytes')
  return not sums[2] and reservedBytes > 0 and reservedBytes + sumOf(tenant, 'keptBytes') > settings.budgetBytes
end

-- Under `maxRunning`, interpreters and the tenant's queue take turns. An interpreter that finds no place is promised the
-- next, `nextStart`. One that would take the last lets a job in the queue go first, and is the `laterStart` until it has.
local function waitsForPlace()
  local maxRunning = tonumber(settings.maxRunning)
  if not maxRunning then return false end
  local account = call('HMGET', accountKey(tenant), 'nextStart', 'offer')
  local places = maxRunning - sumOf(tenant, 'leases') - (account[1] and account[1] ~= id and 1 or 0)
  if places > 1 or (places == 1 and ((account[2] or '') == '' or not args.mayDefer)) then return false end
  call('HSETNX', accountKey(tenant), places == 1 and 'laterStart' or 'nextStart', id)
  return true
end

if job.status == 'running' or waitsForMemory() or waitsForPlace() then return answer({ verdict = 'wait' }) end

local request = requestKey(job.request)
local claimed = { id = job.id, record = call('HGETALL', jobKey(job.id)), requestAt = 0 }
claimed.variation = call('HGET', request, job.id) or '{}'
if not sums[2] then setKeptSum(id, tenant, 'leasedBytes', tonumber(sums[1])) end
takeLease(args.lease)
startAlone(job)
waiveNextStart(id, tenant)
announce(tenant)
local reply = cjson.encode({ verdict = 'alone', jobs = { claimed }, more = call('LLEN', lineKey(id)) > 1 })
return { reply, unpack(call('HMGET', request, 'source', 'sourceType', 'rest')) }
