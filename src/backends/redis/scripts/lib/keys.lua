-- What Redis holds, and what every script starts from. The build puts this folder's files before each script.
--
-- ARGV[1] is the prefix of the channels, ARGV[2] the arguments as JSON, and any others are bytes. A script that writes
-- is refused whole by a Redis that is full or read-only, unless its first line says `allow-oom`.
local call = redis.call
local args = cjson.decode(ARGV[2])

-- Stands for all tenants, in accounts and indexes. No tenant has this id.
local ALL = '*'

-- A hash: `format`, and `upgrading` while that is being changed.
local META = 'guardzone:meta'
-- A hash: node id to JSON of its workers, budget, languages and expiry.
local NODES = 'guardzone:nodes'
-- The tenants' ids, in order.
local TENANTS = 'guardzone:tenants'
-- A hash: key id to a `KeyRecord`.
local API_KEYS = 'guardzone:keys'
-- The tenants that have a queue.
local WAITING = 'guardzone:waiting'
-- The leases, by when they expire; see leases.lua.
local LEASES = 'guardzone:leases'
-- The tenants that store a job, by when retention must next look at them.
local DUE = 'guardzone:due'
-- The tenants that are being removed, by when any node may take that over.
local REMOVALS = 'guardzone:removals'
-- The tenants that have deleted versions of scripts, by when version-release.lua must next look at them.
local RELEASES = 'guardzone:releases'
-- A hash: the name under which a node holds kept interpreters, to JSON of that node and of when their leases expire.
local HOLDERS = 'guardzone:holders'
-- The ids of the kept interpreters that have ended, and still have jobs.
local ENDING = 'guardzone:ending'

-- A hash: format, settings, createdAt, closed, and `debug.NAME` for each live option.
local function tenantKey(tenant) return 'guardzone:tenant:' .. tenant end
-- A set of key ids.
local function tenantKeysKey(tenant) return 'guardzone:keys:' .. tenant end
-- A hash of running sums; see accounts.lua.
local function accountKey(scope) return 'guardzone:account:' .. scope end
-- Job ids in order, which is the order of their creation.
local function indexKey(scope, status) return 'guardzone:index:' .. scope .. ':' .. status end
-- Job ids by when they ended.
local function endedKey(tenant) return 'guardzone:ended:' .. tenant end
-- A hash; see jobs.lua.
local function jobKey(id) return 'guardzone:job:' .. id end
-- A hash that the jobs of one submission share: source, sourceType, rest, bytes, weightBytes, jobs, queued, keyHash if
-- it has a receipt, and under each job's id its variation.
local function requestKey(id) return 'guardzone:request:' .. id end
-- A hash of a job's calls: `asked.ID` and `answer.ID` for each, the roomBytes of the last, and the bytes of all.
local function callsKey(id) return 'guardzone:calls:' .. id end
-- A hash: the hash of an Idempotency-Key to its receipt, as src/model/idempotency.ts writes it.
local function receiptsKey(tenant) return 'guardzone:receipts:' .. tenant end
-- A list: reports, and then output, that are too large for one command, in parts.
local function partsKey(name) return 'guardzone:parts:' .. name end
-- A hash: a stored script's id to its latest `ScriptVersion`.
local function scriptsKey(tenant) return 'guardzone:scripts:' .. tenant end
-- A hash: each number to that `ScriptVersion`, and `last` to the highest number that the script has had.
local function scriptKey(tenant, id) return 'guardzone:script:' .. tenant .. ':' .. id end
-- A hash, by a version's key: format, version, bytes, and the source, sourceType and rest of its setup job's request.
local function setupKey(tenant, key) return 'guardzone:setup:' .. tenant .. ':' .. key end
-- The keys of deleted versions: at first by when their last job may be made, and then by the time in that job's id.
local function lastUsesKey(tenant) return 'guardzone:last-uses:' .. tenant end
local function retiredKey(tenant) return 'guardzone:retired:' .. tenant end
-- A hash and a list; see interpreters.lua.
local function interpreterKey(id) return 'guardzone:interpreter:' .. id end
local function lineKey(id) return 'guardzone:line:' .. id end
-- Sets of interpreter ids: those of a tenant or of ALL, and those of a holder that have not ended.
local function interpretersKey(scope) return 'guardzone:interpreters:' .. scope end
local function holderKey(holder) return 'guardzone:holder:' .. holder end
-- A stream; see queue.lua.
local function queueKey(tenant) return 'guardzone:stream:' .. tenant end

-- All times are Redis's, so the nodes' clocks need not agree.
local time = call('TIME')
local nowMs = time[1] * 1000 + time[2] / 1000

local function publish(node, message)
  call('PUBLISH', ARGV[1] .. node, cjson.encode(message))
end

local function ids(scope, status, count)
  return call('ZRANGE', indexKey(scope, status), 0, count and count - 1 or -1)
end

local function count(scope, status)
  return call('ZCARD', indexKey(scope, status))
end

-- Nil if there is no such tenant. The second value tells whether it is being removed.
local function settingsOf(tenant)
  local fields = call('HMGET', tenantKey(tenant), 'settings', 'closed')
  return fields[1] and cjson.decode(fields[1]) or nil, fields[2] ~= false
end

local function liveNodes()
  local nodes = {}
  for _, json in ipairs(call('HVALS', NODES)) do
    local node = cjson.decode(json)
    if node.expiresMs > nowMs then nodes[#nodes + 1] = node end
  end
  return nodes
end
