#!lua flags=no-writes
-- A job's status, node, reports and partedBytes, each null where it has none.
return call('HMGET', jobKey(args.id), 'status', 'node', 'reports', 'partedBytes')
