#!lua flags=no-writes
-- A job's record.
return recordOf(args.id, args.outputBytes)
