// A script for each way of growing memory on fengari. Each grows until it is stopped, and is given its memory limit as
// its argument.

/** Keeps what `make` gives, with as little as can be beside it. */
const keeping = (make: string, setUp = ''): string =>
  `${setUp}\nlocal kept = {} for i = 1, math.maxinteger do kept[i] = ${make} end`;
const names = (count: number): string => Array.from({ length: count }, (_, index) => `v${index}`).join(', ');

export const GROWTH: Readonly<Record<string, string>> = {
  'short strings': keeping('"" .. i'),
  'strings just too long to share': keeping('pad .. i', 'local pad = ("x"):rep(40)'),
  'strings that were searched and used as keys': keeping(
    'use(pad .. i)',
    'local pad, set = ("x"):rep(40), {a = 1} local function use(s) return s:find("y", 2, true) or set[s] or s end',
  ),
  'one string, doubled': 'local s = "x" while true do s = s .. s end',
  'long keys': 'local t, pad = {}, ("k"):rep(20000) for i = 1, math.maxinteger do t[pad .. i] = true end',
  'the buffer of gsub': 'local s = ("x"):rep(100000) return s:gsub(".", s)',
  'the buffer of table.concat': `local s = ("x"):rep(1000)
    return table.concat(setmetatable({}, {__index = function() return s end}), "", 1, math.maxinteger)`,
  'the buffer of string.format': 'local s = "\\0" while true do s = ("%q%s"):format(s, s) end',
  'buffers of dead coroutines': keeping(
    'fail(coroutine.create(table.concat))',
    'local parts = {("x"):rep(5000), {}} local function fail(co) coroutine.resume(co, parts) return co end',
  ),
  'an array of floats': keeping('i + 0.5'),
  'a hash of floats': 'local t = {} for i = 1, math.maxinteger do t[i + 0.5] = i + 0.5 end',
  'a hash of strings': 'local t = {} for i = 1, math.maxinteger do t["" .. i] = i end',
  'table.move': 'table.move(setmetatable({}, {__index = rawequal}), 1, math.maxinteger - 1, 1, {})',
  'empty tables': keeping('{}'),
  'a chain of arrays': 'local head while true do head = {head} end',
  'a chain of records': 'local head = false while true do head = {next = head} end',
  'records just large enough for an index': keeping(
    '{a = i + 0.5, b = i + 0.5, c = i + 0.5, d = i + 0.5, e = i + 0.5}',
  ),
  closures: keeping('function() end'),
  'a chain of upvalues': 'local f for i = 1, math.maxinteger do local g = f f = function() return g end end',
  'closures with many upvalues': keeping(
    'make(i + 0.5)',
    `local function make(x) local ${names(100)} = ${'x + 1, '.repeat(99)}x return function() return ${names(100)} end end`,
  ),
  'gmatch iterators': keeping('("a"):gmatch("(a)")'),
  'io.lines iterators': keeping(`io.lines(nil${', i + 0.5'.repeat(100)})`),
  'new coroutines': keeping('coroutine.create(print)'),
  'deep stacks': keeping(
    'start(coroutine.wrap(down))',
    `local function down(n) if n == 0 then coroutine.yield() else down(n - 1) end end
     local function start(co) co(5000) return co end`,
  ),
  'wide stacks': keeping(
    'start(coroutine.wrap(function(...) coroutine.yield() end))',
    `local floats = {} for i = 1, 5000 do floats[i] = i + 0.5 end
     local function start(co) co(table.unpack(floats)) return co end`,
  ),
  'small functions, compiled': keeping('load("local a = 1.5 return function() return a end")'),
  'one endless chunk': 'load(function() return "x = -y " end)',
  'endless constants': 'local n = 0 load(function() n = n + 1 return "x = " .. n .. ".5 " end)',
  'one endless token':
    'local start, part = "return [[", ("x"):rep(1000) load(function() local s = start start = part return s end)',
  'records, with three times as much garbage': `local kept, ring = false, {}
    for i = 1, math.maxinteger do
      kept = {next = kept}
      for j = 1, 3 do ring[(3 * i + j) % 20000] = {key = i} end
    end`,
  'records, replaced many times first': `local kept, count = {}, tonumber(arg[1]) // 200
    for round = 1, 8 do for i = 1, count do kept[i] = {key = i} end end
    while true do kept = {next = kept} end`,
  'long strings, replaced many times first': `local kept, count = {}, tonumber(arg[1]) // 1500
    for round = 1, 20 do for i = 1, count do kept[i] = ("x"):rep(1000) end end
    while true do kept = {kept, ("x"):rep(1000)} end`,
  'number keys, encoded': `local t = {x = 0} for i = 1, tonumber(arg[1]) // 32 do t[i] = 1 end
    json.encode(t) while true do t = {t} end`,
  'values that wait for weak keys': `local weak, keys = setmetatable({}, {__mode = "k"}), false
    while true do keys = {keys} weak[keys] = {} end`,
  'decoded JSON': keeping(`json.decode('[{"a":1.5},[],"text"]')`),
};
