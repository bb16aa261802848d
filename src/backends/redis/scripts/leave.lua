#!lua flags=allow-oom
-- Takes a node that has stopped off the register.
call('HDEL', NODES, args.node)
