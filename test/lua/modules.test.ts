// What the built-in modules do that Debian's cannot be asked about: OpenResty's additions, and the job's limits.
import { describe, expect, test } from 'vitest';
import { LUAS } from './fixture.ts';

const CJSON = 'local cjson = require "cjson"';

describe.each(LUAS)('$id', ({ id, run }) => {
  function resultOf(...args: Parameters<typeof run>) {
    const { error, resultJson } = run(...args);
    expect(error).toBeNull();
    return JSON.parse(resultJson);
  }

  test.each([
    ['', '{ cjson.empty_array, {} }', '[[],{}]'],
    ['', '{ a = setmetatable({ 1, b = 2 }, cjson.array_mt) }', '{"a":[1]}'],
    ['', '{ setmetatable({}, cjson.empty_array_mt), setmetatable({ a = 1 }, cjson.empty_array_mt) }', '[[],{"a":1}]'],
    ['', '(function(t) t.up = t return { t, cjson.empty_array } end)(setmetatable({ 1 }, cjson.array_mt))', '[[1],[]]'],
    ['', 'setmetatable({}, require("cjson.safe").array_mt)', '[]'],
    [
      '',
      'setmetatable({}, { __len = function() return 2 end, __index = function(_, n) return { n } end })',
      '[[1],[2]]',
    ],
    ['', '{ 2147483647, json.null, cjson.null == json.null }', '[2147483647,null,true]'],
    ['', 'cjson.decode("3") .. " " .. cjson.decode("3.0")', id === 'lua5.1' ? '"3 3"' : '"3 3.0"'],
    ['encode_empty_table_as_object(false)', '{ a = {} }', '{"a":[]}'],
    ['encode_escape_forward_slash(false)', '"/"', '"/"'],
    ['encode_invalid_numbers(true)', '{ 1 / 0, -1 / 0, 0 / 0 }', '[Infinity,-Infinity,NaN]'],
    ['encode_skip_unsupported_value_types(true)', '{ print, 1, print, { f = print } }', '[1,{}]'],
    ['encode_indent("  ")', '{ a = { 1, {} } }', '{\n  "a": [\n    1,\n    {}\n  ]\n}'],
    ['decode_array_with_array_mt(true)', 'cjson.decode("[[], {}]")', '[[],{}]'],
    ['decode_allow_comment(true)', 'cjson.decode("/* a */ [1, // b\\n 2]")', '[1,2]'],
  ])('cjson with %j encodes %s', (setting, value, text) => {
    expect(resultOf(`${CJSON} ${setting && `cjson.${setting}`} return (cjson.encode(${value}))`)).toBe(text);
  });

  test.each([
    ['cjson.encode(0 / 0)', 'Cannot serialise number: must not be NaN or Infinity'],
    ['cjson.empty_array[1] = 1', 'cjson.empty_array cannot be changed'],
    ['cjson.decode_max_depth(1e9) cjson.decode(("["):rep(1e5))', 'Found too many nested data structures (1201)'],
    ['cjson.encode_max_depth(1e9) local t = {} t.t = t cjson.encode(t)', 'Cannot serialise, excessive nesting (1201)'],
    ['cjson.decode_allow_comment(true) cjson.decode("1/*")', 'Expected the end but found unclosed multi-line comment'],
    ['assert(require("lfs").link("/tmp", "b"))', 'Operation not permitted'],
  ])('%s is an error on its line', (statement, message) => {
    const { error } = run(`${CJSON}\n${statement}`);
    expect(error).toMatchObject({ file: 'main.lua', line: 2, message: expect.stringContaining(message) });
  });

  test.each([
    ['local t = { ("x"):rep(1000) } for _ = 1, 6 do t = { t, t, t, t } end cjson.encode(t)', 'memory_limit'],
    ['cjson.encode_sparse_array(false, 0) cjson.encode { [2e9] = 1 }', 'memory_limit'],
    ['cjson.encode_indent(("x"):rep(1e5)) cjson.encode(cjson.decode(("["):rep(99) .. ("]"):rep(99)))', 'memory_limit'],
    ['require("cjson.safe").decode("[" .. ("[],"):rep(1e5) .. "1]")', 'memory_limit'],
    ['local t = {} for _ = 1, 60 do t = { t, t } end cjson.encode(t)', 'step_limit'],
    ['local lfs = require "lfs" for n = 1, 1e6 do lfs.mkdir(n) end', 'memory_limit'],
  ])('%s meets a limit', (statement, status) => {
    const limits = { memoryBytes: 2 ** 20, steps: 10_000_000 };
    expect(run(`${CJSON}\npcall(function() ${statement} end)`, { limits })).toMatchObject({
      status,
      error: { line: 2 },
    });
  });

  test('a sleep ends with the time limit', () => {
    expect(run('require("system.core").sleep(1 / 0)', { limits: { timeMs: 50 } }).status).toBe('time_limit');
  });

  test("the host's half of cjson refuses whatever a script hands it", () => {
    const source = `${CJSON}
      local function upvalue(f, wanted)
        for n = 1, 20 do local name, value = debug.getupvalue(f, n) if name == wanted then return value end end
      end
      local host = upvalue(upvalue(cjson.encode, "convert"), "host")
      local t = {}
      local odd = { false, 0 / 0, -1, 1e300, "", print, t, { t, "long", 1 }, { t, 2, t }, json.null }
      local calls = 0
      for _, call in pairs(host) do
        for position = 1, 12 do
          for _, value in ipairs(odd) do
            local arguments = { call == host.decode and "[1]" or { t, 0.5 }, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, "" }
            arguments[position] = value
            pcall(call, (table.unpack or unpack)(arguments))
            calls = calls + 1
          end
        end
      end
      return calls`;
    expect(resultOf(source)).toBe(600);
  });

  test("a job's own file comes before a built-in module, unless it is the script", () => {
    expect(resultOf('return (require "cjson")', { files: { 'cjson.lua': 'return "mine"' } })).toBe('mine');
    expect(resultOf('return require "json" == json', { name: 'json.lua' })).toBe(true);
    expect(run('require "constructor"').error?.message).toContain("module 'constructor' not found");
  });
});
