#!lua flags=allow-oom
-- One short step of retention. It answers 1 if there may be more to do.
-- A job is kept for at least `minAgeMs`, so that a node that has been told of its end can still read it.
for _ = 1, args.steps do
  local tenant = call('ZRANGE', DUE, '-inf', nowMs, 'BYSCORE', 'LIMIT', 0, 1)[1]
  if not tenant then return 0 end
  local oldest = call('ZRANGE', endedKey(tenant), 0, 0, 'WITHSCORES')
  if not oldest[1] then
    call('ZREM', DUE, tenant)
  else
    local settings = settingsOf(tenant)
    local isOver = sumOf(tenant, 'storedBytes') > settings.retentionBytes
    local dueMs = oldest[2] + (isOver and args.minAgeMs or settings.retentionMs)
    if dueMs <= nowMs then removeJob(oldest[1]) else call('ZADD', DUE, dueMs, tenant) end
  end
end
return 1
