#!lua flags=no-writes
-- The ids of a tenant's queued or running jobs, newest first, a page at a time.
local before = args.before and '(' .. args.before or '+'
return call('ZRANGE', indexKey(args.tenant, args.status), before, '-', 'BYLEX', 'REV', 'LIMIT', 0, args.limit)
