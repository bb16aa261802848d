#!lua flags=allow-oom
-- Ends an interpreter, unless it has `expired` and has a job after all. It answers `busy`, `ending` or `released`, and the
-- jobs that are to be ended now.
local id, doomed = args.id, {}
if args.reason == 'expired' and fateOf(id) == 'kept' and call('EXISTS', lineKey(id)) == 1 then return { 'busy', doomed } end
endInterpreter(id, args.reason)
doomLine(id, doomed)
return { call('EXISTS', interpreterKey(id)) == 1 and 'ending' or 'released', doomed }
