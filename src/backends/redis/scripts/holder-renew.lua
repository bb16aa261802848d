#!lua flags=allow-oom
-- Renews the leases of a node's interpreters. It answers each one's id, and 1 if the node should claim for it, in case a
-- message was missed; or nothing, if they are lost.
if call('HEXISTS', HOLDERS, args.holder) == 0 then return nil end
renewHolder(args.holder)
local found = {}
for position, id in ipairs(call('SMEMBERS', holderKey(args.holder))) do
  local isPromised = call('HGET', accountKey(call('HGET', interpreterKey(id), 'tenant')), 'nextStart') == id
  found[position] = { id, isPromised and 1 or call('EXISTS', lineKey(id)) }
end
return found
