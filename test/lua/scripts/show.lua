-- What the scripts that are compared with stock Lua share.
local function describe(value)
  if type(value) == "string" then
    return '"' .. value:gsub("[%c\128-\255]", function(byte) return "\\" .. byte:byte() end) .. '"'
  end
  if type(value) == "number" then return value ~= value and "nan" or ("%.14g"):format(value) end
  if type(value) == "boolean" or value == nil then return tostring(value) end
  if type(value) ~= "table" then return io.type(value) or type(value) end
  local fields = {}
  for key, item in next, value do fields[#fields + 1] = describe(key) .. "=" .. describe(item) end
  table.sort(fields)
  return "{" .. table.concat(fields, ",") .. "}"
end

local function show(...)
  local values = { ... }
  for index = 1, select("#", ...) do values[index] = describe(values[index]) end
  print(debug.getinfo(2, "l").currentline, table.concat(values, " "))
end

return show
