#!lua flags=allow-oom
-- Makes a tenant or replaces its settings. It answers `created` or `replaced` with the record, or why it did not.
-- A Redis that is full takes new settings, since a shorter retention is a way to empty it, but no new tenant.
local old, closed = settingsOf(args.id)
if closed then return { 'closed' } end
if not old and args.isFull then return { 'full' } end
if not old and call('ZCARD', TENANTS) >= args.maxTenants then return { 'too many' } end
call('HSET', tenantKey(args.id), 'format', args.format, 'settings', args.settings)
call('HSETNX', tenantKey(args.id), 'createdAt', args.createdAt)
call('ZADD', TENANTS, 0, args.id)
if old then
  -- Its retention may be shorter now, and its budget larger.
  call('ZADD', DUE, 'XX', nowMs, args.id)
  announce(args.id)
end
return { old and 'replaced' or 'created', call('HGETALL', tenantKey(args.id)) }
