#!lua
-- Sets a part of a tenant's budget aside for a new interpreter. The bounds are those of src/model/interpreter.ts, which
-- puts a refusal into words.
local id, tenant, holder = args.id, args.tenant, holderOf(args.id)
if not args.isNewHolder and call('HEXISTS', HOLDERS, holder) == 0 then return { 'lost' } end
renewHolder(holder)
local settings, closed = settingsOf(tenant)
if not settings or closed then return { 'no tenant' } end

local held, heldBytes = call('SCARD', interpretersKey(tenant)), sumOf(tenant, 'keptBytes')
local maxInterpreters = settings.maxInterpreters or args.defaultMaxInterpreters
if held >= maxInterpreters or 2 * (heldBytes + args.bytes) > settings.budgetBytes then
  return { 'full', held, heldBytes, maxInterpreters, settings.budgetBytes }
end

call('HSET', interpreterKey(id), 'tenant', tenant, 'node', args.node)
for _, key in ipairs({ interpretersKey(tenant), interpretersKey(ALL), holderKey(holder) }) do call('SADD', key, id) end
setKeptSum(id, tenant, 'keptBytes', args.bytes)
announce(tenant)
return { 'added' }
