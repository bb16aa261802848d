#!lua flags=no-writes
-- A page of jobs, newest first: whether there are more, then each job's id and record.
local found = {}
for _, status in ipairs(args.statuses) do
  local before = args.cursor and '(' .. args.cursor or '+'
  local newest = call('ZRANGE', indexKey(args.tenant or ALL, status), before, '-', 'BYLEX', 'REV',
    'LIMIT', 0, args.limit + 1)
  for _, id in ipairs(newest) do found[#found + 1] = id end
end
table.sort(found)

local page, bytes = {}, 0
for position = #found, 1, -1 do
  if #page == args.limit or bytes > args.maxBytes then return { 1, page } end
  local record = recordOf(found[position], args.outputBytes)
  for _, field in ipairs(record) do bytes = bytes + #field end
  page[#page + 1] = { found[position], record }
end
return { 0, page }
