#!lua
-- Stores and queues the jobs of one submission, all or none.
-- ARGV[3] is the source and ARGV[4] the rest of the request; each job's details and variation follow.
local tenant, jobs = args.tenant, #args.jobs
local settings, closed = settingsOf(tenant)
if not settings or closed then return { 'no tenant' } end
if args.keyHash and call('HEXISTS', receiptsKey(tenant), args.keyHash) == 1 then return { 'key taken' } end
local interpreter, fate, holdingNode = args.interpreter, 'kept', nil
if interpreter then fate, holdingNode = fateOf(interpreter) end
if fate ~= 'kept' then return { 'no interpreter', fate } end

local function hasFreeWorker()
  local workers = 0
  for _, node in ipairs(liveNodes()) do workers = workers + (node.open and node.workers or 0) end
  return call('ZCARD', LEASES) < workers
end

-- The bounds of src/scheduling/backlog.ts, which puts a refusal into words.
local held, bytes = count(tenant, 'queued'), args.weightBytes + jobs * args.overheadBytes
local heldBytes = sumOf(tenant, 'queuedBytes') + held * args.overheadBytes
local allBytes = sumOf(ALL, 'queuedBytes') + count(ALL, 'queued') * args.overheadBytes
if held + jobs > settings.maxQueued or heldBytes + bytes > settings.maxQueuedBytes
    or (held > 0 and allBytes + bytes > args.serviceQueueBytes) then
  local first = ids(tenant, 'queued', 1)[1]
  local wantedBytes = first and tonumber(call('HGET', jobKey(first), 'wantedBytes')) or args.wantedBytes
  local hasRoom = sumOf(tenant, 'reservedBytes') + sumOf(tenant, 'keptBytes') + wantedBytes <= settings.budgetBytes
  if interpreter then hasRoom = call('EXISTS', lineKey(interpreter)) == 0 end
  local canStart = hasRoom and hasFreeWorker()
  -- A job that will start at once does not wait, so no bound on waiting refuses it.
  if not (canStart and held == 0 and jobs == 1) then
    return { canStart and held > 0 and 'moving' or 'full', held, heldBytes, allBytes,
      settings.maxQueued, settings.maxQueuedBytes }
  end
end

local request = args.jobs[1].id
local requestBytes = #ARGV[3] + #ARGV[4]
if args.keyHash then
  call('HSET', receiptsKey(tenant), args.keyHash, args.receipt)
  call('HSET', requestKey(request), 'keyHash', args.keyHash)
  requestBytes = requestBytes + 2 * #args.keyHash + #args.receipt
end
local storedBytes = requestBytes
call('HSET', requestKey(request), 'source', ARGV[3], 'sourceType', args.sourceType, 'rest', ARGV[4],
  'bytes', requestBytes, 'weightBytes', args.weightBytes, 'jobs', jobs, 'queued', jobs)
local members = {}
for position, job in ipairs(args.jobs) do
  local id, details, variation = job.id, ARGV[3 + 2 * position], ARGV[4 + 2 * position]
  if variation ~= '{}' then
    call('HSET', requestKey(request), id, variation)
    storedBytes = storedBytes + #variation
  end
  call('HSET', jobKey(id), 'format', args.format, 'tenant', tenant, 'language', args.language, 'status', 'queued',
    'details', details, 'request', request, 'wantedBytes', args.wantedBytes, 'attempts', 0, 'watchers', args.watcher,
    interpreter and 'interpreter' or 'entry', interpreter or enqueue(tenant, id))
  if interpreter then call('RPUSH', lineKey(interpreter), id) end
  if job.alone then keepAlone(id) end
  members[2 * position - 1], members[2 * position] = '0', id
end
index({ tenant = tenant, status = 'queued' }, 'ZADD', unpack(members))
addToBoth(tenant, 'queuedBytes', args.weightBytes)
add(tenant, 'storedBytes', storedBytes)
if interpreter then publish(holdingNode, { type = 'line', id = interpreter }) else announce(tenant) end
return { 'stored' }
