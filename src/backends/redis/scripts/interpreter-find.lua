#!lua flags=no-writes
-- `kept` and the interpreter's node, `lost`, or `gone`.
return { fateOf(args.id) }
