#!lua flags=allow-oom
-- One short step of removing a closed tenant. It answers `done`, `more`, or `unfinished` while it has a job or a lease.
-- The tenant itself goes last, and a sweep takes up a removal that has made no step for `silenceMs`.
local _, closed = settingsOf(args.id)
if not closed then
  call('ZREM', REMOVALS, args.id)
  return 'done'
end
call('ZADD', REMOVALS, nowMs + args.silenceMs, args.id)
local leasedBytes = sumOf(args.id, 'reservedBytes') + sumOf(args.id, 'keptBytes')
if count(args.id, 'queued') + count(args.id, 'running') + leasedBytes > 0 then return 'unfinished' end
local jobs = call('ZRANGE', endedKey(args.id), 0, args.steps - 1)
for _, id in ipairs(jobs) do removeJob(id) end
if #jobs > 0 then return 'more' end

local script = call('HRANDFIELD', scriptsKey(args.id))
if script then
  local versions = scriptKey(args.id, script)
  call('HDEL', versions, 'last')
  for _, version in ipairs(call('HVALS', versions)) do call('UNLINK', setupKey(args.id, cjson.decode(version).key)) end
  call('UNLINK', versions)
  call('HDEL', scriptsKey(args.id), script)
  return 'more'
end
for _, deleted in ipairs({ lastUsesKey(args.id), retiredKey(args.id) }) do
  local popped = call('ZPOPMIN', deleted, args.steps)
  for position = 1, #popped, 2 do call('UNLINK', setupKey(args.id, popped[position])) end
  if #popped > 0 then return 'more' end
end

call('DEL', tenantKey(args.id), accountKey(args.id))
call('ZREM', TENANTS, args.id)
call('ZREM', DUE, args.id)
call('ZREM', RELEASES, args.id)
call('ZREM', REMOVALS, args.id)
publish('all', { type = 'forget', tenant = args.id })
return 'done'
