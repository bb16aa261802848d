// A script for each operation on a long string or a large table. Each is given a size in bytes as its argument.

const on = (unit: string, statement: string, share = 1): string =>
  `local n = tonumber(arg[1]) // ${share} local s = ("${unit}"):rep(n) ${statement}`;
const CJSON = 'local cjson = require "cjson" cjson.decode_allow_comment(true)';

/** These count their steps as they go. */
export const STEPPED: Readonly<Record<string, string>> = {
  tonumber: on(' ', 'tonumber(s)'),
  'tonumber of digits': on('1', 'tonumber(s)', 4),
  'tonumber with a base': on('1', 'tonumber(s, 2)'),
  concatenation: on('x', 'local _ = s .. "y"'),
  comparison: on('x', 'local other = ("x"):rep(n) local _ = s == other, s < other'),
  'a key': on('x', 'local _ = ({a = 1})[s]'),
  sub: on('x', 's:sub(2)'),
  upper: on('x', 's:upper()'),
  'a plain search': on('x', 's:find("y", 1, true) s:find(s, 1, true)'),
  format: on('x', 'string.format("%s%s", s, "y")', 2),
  'table.concat': on('x', 'table.concat({s, s})', 4),
  'a weak mode': on('x', 'local _ = setmetatable({}, {__mode = s}) collectgarbage()'),
  'a chunk name': on('x', 'load("x x", s)'),
  'an error message': on('x', 'pcall(function() error(s) end)'),
  'a long token': on('x', 'load(s)', 8),
};

/** These are charged beforehand, and look at the clock as they go. */
export const PREPAID: Readonly<Record<string, string>> = {
  'a JSON numeral': on('1', 'json.decode(s)'),
  'a cjson numeral': on('1', `${CJSON} cjson.decode(s)`),
  'a cjson comment': on('*', `${CJSON} pcall(cjson.decode, "/*" .. s)`),
  'a JSON string': on('x', 'json.decode(json.encode(s .. "\\n"))', 2),
  'a file': on('x', 'io.open("f", "w"):write(s):close() s = nil io.open("f"):read("a")'),
  'a growing array': 'local t = {} for i = 1, tonumber(arg[1]) // 16 do t[i] = i end',
  'a growing hash': 'local t = {} for i = 1, tonumber(arg[1]) // 64 do t[-i] = i end',
};

export const PAUSES = { ...STEPPED, ...PREPAID };
