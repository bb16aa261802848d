#!lua flags=allow-oom
-- Gives up the interpreters of a node that stops. It answers the jobs that are to be ended now.
loseHolder(args.holder)
return doomAllLines({})
