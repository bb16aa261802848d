-- Searches a list again and again, and runs out of time.
-- The job says where the steps went.
local function contains(list, wanted)
  for _, item in ipairs(list) do
    if item == wanted then return true end
  end
end

local function add(list, item)
  if not contains(list, item) then list[#list + 1] = item end
end

local users, pages = {}, {}
for visit = 1, 1000000 do
  add(users, "user " .. visit % 3000)
  add(pages, "page " .. visit % 400)
end
