-- What lua-cjson 2.1.0 and OpenResty's have in common.
local show, cjson, safe = require "show", require "cjson", require "cjson.safe"
local function encode(value) show(pcall(cjson.encode, value)) end
local function decode(text) show(text, pcall(cjson.decode, text)) end

local bytes = {}
for byte = 0, 255 do bytes[#bytes + 1] = string.char(byte) end
for _, value in ipairs {
  table.concat(bytes), true, cjson.null, {}, { {} }, { 1, nil, 3 }, { [10] = 1 }, { [11] = 1 }, { [0] = 1 }, { [1.5] = 1 },
  { [true] = 1 }, { a = { b = { "/" } } }, { print }, io.stdout, 1.0, -0.0, 1 / 3, 1e15, 1e100, 2 ^ 53, 0.00001, -7,
  setmetatable({ 1 }, { __index = {} }), { [1] = 1, [2] = 2, [3] = 3, [4] = 4, [5] = 5, [12] = 12 },
} do encode(value) end
encode(nil)

for text in ([[
1|-0.5|1e3|"a\/\u00e9\ud83d\ude00\u0000"|[]|{}|[null,true,false]|{"a":{"b":[1]}}| [ 1 , 2 ] |0x1F|-0x.8p1|+1|007|1.|-.5
|Infinity|-inf|NaN|nanx|Infrared|nil|tru||[|[1|[1,]|[1 "a"]|[1 2.5]|{1.5:2}|{"a"}|{"a":}|{"a":1|{"a":1,}|{"a":1]|1 :|"a
|"\q"|{"\u12":1}|"\ud800"|"\udc00"|"\ud800\u0041"|[1 "\x"]|-|-x|1e|1e+|[0.4eg]|'a'|/**/1|"\|0x|[1 null]|1 true|.5|1e999]]
):gsub("\n", ""):gmatch("[^|]*") do decode(text) end
for _, text in ipairs { '"a\nb\1"', '"a\0"', "[1]\0x", "\0[", "\239\187\191[]", 12 } do decode(text) end

show(cjson.encode_sparse_array(), cjson.encode_max_depth(), cjson.decode_max_depth(), cjson.encode_number_precision())
show(cjson.encode_sparse_array(true, 3, 1))
encode { [3] = 1 } encode { [4] = 1 }
show(cjson.encode_sparse_array("off", 0))
encode { [20] = 1 }
show(cjson.encode_number_precision(3), cjson.encode(2 / 3), cjson.encode(1234.5), cjson.new().encode(2 / 3))
show(cjson.encode_invalid_numbers("null"), cjson.encode { 1 / 0 }, cjson.encode_keep_buffer(false))
show(cjson.decode_invalid_numbers(false))
for _, text in ipairs { "0x1", "01", "+1", "inf", "-inf", "-0.0", "1." } do decode(text) end

local cycle = {}
cycle[1], cycle[2] = cycle, cycle
encode(cycle)
decode(("["):rep(1001))
show(#cjson.encode(cjson.decode(("["):rep(1000) .. 1 .. ("]"):rep(1000))))
show(cjson.encode_max_depth(2), cjson.decode_max_depth("2"))
encode { { 1 } } encode { { {} } } decode "[[1]]" decode '[{"a": []}]'

show(pcall(function() cjson.encode(print) end))
show(pcall(function() cjson.decode("{") end))
show(pcall(function() cjson.decode(nil) end))
show(pcall(function() cjson.encode(1, 2) end))
show(pcall(function() cjson.encode_max_depth(0) end))
show(pcall(function() cjson.encode_max_depth("deep") end))
show(pcall(function() cjson.encode_keep_buffer("maybe") end))
show(pcall(function() cjson.encode_keep_buffer(true, true) end))
show(safe.decode("[1]")) show(safe.decode("[")) show(safe.encode(print)) show(safe.new().decode("?"))
show(safe.null == cjson.null, cjson._NAME)
