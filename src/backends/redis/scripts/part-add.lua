#!lua flags=allow-oom
-- Adds ARGV[3] to the parts of a result, in a Redis that is too full for the plain command.
call('RPUSH', partsKey(args.name), ARGV[3])
call('PEXPIRE', partsKey(args.name), args.unownedMs)
