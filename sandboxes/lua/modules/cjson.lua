-- `cjson` and `cjson.safe`, as OpenResty has them. The settings and all that concerns metatables are here, and the
-- conversions are in cjson.ts.
local host, moduleName = ...
local error, next, pcall, rawget, select, type = error, next, pcall, rawget, select, type
local getmetatable, setmetatable = debug.getmetatable or getmetatable, setmetatable
local null, MAX_DEPTH = host.constants()
local MAX_INT = 2147483647

local isSafe = moduleName == "cjson.safe"
local sibling = package.loaded[isSafe and "cjson" or "cjson.safe"]
sibling = type(sibling) == "table" and sibling or {}
local arrayMeta = rawget(sibling, "array_mt") or {}
local emptyArrayMeta = rawget(sibling, "empty_array_mt") or {}
local emptyArray = rawget(sibling, "empty_array") or setmetatable(host.array(), {
  __len = function() return 0 end,
  __newindex = function() error("cjson.empty_array cannot be changed", 2) end,
})

-- The length and the elements of a table, if its metatable makes it an array.
local function asArray(value, meta)
  if meta == arrayMeta or (meta == emptyArrayMeta and next(value) == nil) then return #value, value end
  local measure = rawget(meta, "__len")
  if not measure then return end
  local length, elements = tonumber((measure(value))) or 0, {}
  for position = 1, length do elements[position] = value[position] end
  return length, elements
end

-- Adds each such table to `list`, which is made when the first is found. The second result is true if the value is
-- nested too deeply: the host then refuses it, and a cycle is followed no further.
local function listArrays(value, list, levels)
  if levels == 0 then return list, true end
  local meta = getmetatable(value)
  local length, elements
  if meta then
    length, elements = asArray(value, meta)
    if length then
      list = list or {}
      local last = #list
      list[last + 1], list[last + 2], list[last + 3] = value, length, elements
      value = elements
    end
  end
  for key, item in next, value do
    if type(item) == "table" and (not length or type(key) == "number") then
      local isTooDeep
      list, isTooDeep = listArrays(item, list, levels - 1)
      if isTooDeep then return list, true end
    end
  end
  return list
end

local function setArrayMeta(value)
  if host.isArray(value) then setmetatable(value, arrayMeta) end
  for _, item in next, value do
    if type(item) == "table" then setArrayMeta(item) end
  end
end

-- Each kind of setting answers the value to keep, or nil and what is wrong.
local function text(value)
  if type(value) == "string" or type(value) == "number" then return value .. "" end
  return nil, "string expected, got " .. type(value)
end

local function switch(value)
  if type(value) == "boolean" then return value end
  if value == "on" or value == "off" then return value == "on" end
  local word, problem = text(value)
  return nil, problem or "invalid option '" .. word .. "'"
end

local function switchOrNull(value)
  if value == "null" then return value end
  return switch(value)
end

local function integer(min, max)
  return function(value)
    local number = tonumber(value)
    if not number then return nil, "number expected, got " .. type(value) end
    if number % 1 ~= 0 then return nil, "number has no integer representation" end
    if number < min or number > max then return nil, "expected integer between " .. min .. " and " .. max end
    return math.floor(number)
  end
end

-- By the function that sets them: the name, kind and default of each of its arguments.
local SETTINGS = {
  decode_allow_comment = { { "comments", switch, false } },
  decode_array_with_array_mt = { { "marksArrays", switch, false } },
  decode_invalid_numbers = { { "readsInvalid", switch, true } },
  decode_max_depth = { { "decodeDepth", integer(1, MAX_INT), 1000 } },
  encode_empty_table_as_object = { { "emptyIsObject", switch, true } },
  encode_escape_forward_slash = { { "escapesSlash", switch, true } },
  encode_indent = { { "indent", text, "" } },
  encode_invalid_numbers = { { "writesInvalid", switchOrNull, false } },
  encode_keep_buffer = { { "keepsBuffer", switch, true } },
  encode_max_depth = { { "encodeDepth", integer(1, MAX_INT), 1000 } },
  encode_number_precision = { { "precision", integer(1, 16), 14 } },
  encode_skip_unsupported_value_types = { { "skips", switch, false } },
  encode_sparse_array = {
    { "convertsSparse", switch, false }, { "sparseRatio", integer(0, MAX_INT), 2 }, { "sparseSafe", integer(0, MAX_INT), 10 },
  },
}

-- Blames the caller of the function that calls this. As in C, that goes by its caller's name for it, if it has one.
local function badArgument(position, name, problem)
  name = debug.getinfo(2, "n").name or moduleName .. "." .. name
  error("bad argument #" .. position .. " to '" .. name .. "' (" .. problem .. ")", 3)
end

local function setter(settings, name, parameters)
  return function(...)
    if select("#", ...) > #parameters then badArgument(#parameters + 1, name, "found too many arguments") end
    local values = { ... }
    for position, parameter in ipairs(parameters) do
      if values[position] ~= nil then
        local value, problem = parameter[2](values[position])
        if problem then badArgument(position, name, problem) end
        settings[parameter[1]] = value
      end
      values[position] = settings[parameter[1]]
    end
    return (table.unpack or unpack)(values, 1, #parameters)
  end
end

local function encode(s, value)
  local arrays
  if type(value) == "table" then
    arrays = listArrays(value, nil, s.encodeDepth < MAX_DEPTH and s.encodeDepth or MAX_DEPTH)
  end
  return host.encode(value, arrays, s.encodeDepth, s.precision, s.writesInvalid, s.convertsSparse, s.sparseRatio,
    s.sparseSafe, s.emptyIsObject, s.escapesSlash, s.skips, s.indent)
end

local function decode(s, json)
  local value, problem = host.decode(text(json) or json, s.decodeDepth, s.readsInvalid, s.comments)
  if s.marksArrays and type(value) == "table" then setArrayMeta(value) end
  return value, problem
end

local function conversion(settings, name, convert)
  return function(...)
    if select("#", ...) ~= 1 then badArgument(1, name, "expected 1 argument") end
    if isSafe then
      local ran, value, problem = pcall(convert, settings, ...)
      if not ran then return nil, value end
      if problem then return nil, problem end
      return value
    end
    local value, problem = convert(settings, ...)
    if problem then error(problem, 2) end
    return value
  end
end

local function new()
  local settings = {}
  local cjson = {
    _NAME = "cjson",
    _VERSION = "2.1.0.11",
    new = new,
    null = null,
    array_mt = arrayMeta,
    empty_array = emptyArray,
    empty_array_mt = emptyArrayMeta,
    encode = conversion(settings, "encode", encode),
    decode = conversion(settings, "decode", decode),
  }
  for name, parameters in next, SETTINGS do
    for _, parameter in ipairs(parameters) do settings[parameter[1]] = parameter[3] end
    cjson[name] = setter(settings, name, parameters)
  end
  return cjson
end

return new()
