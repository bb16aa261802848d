// The debug library is whole, but for the ways in which stock Lua lets it break the interpreter.
import { expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);

test.each([
  ["a C function's upvalues", 'return debug.getupvalue(("a"):gmatch("a"), 1)', ['', null]],
  [
    "a C function's upvalues, to set them",
    'local f = ("a"):gmatch("a") return select("#", debug.setupvalue(f, 1, 0)), f()',
    [0, 'a'],
  ],
  [
    "a C function's stack",
    'local seen; ("abc"):gsub(".", function() seen = {debug.setlocal(2, 1, 0) or false, debug.getlocal(2, 1)} end) return seen',
    [false, '(C temporary)'],
  ],
  [
    'the state of a loop',
    'local n = 0 for i = 1, 3 do n = n + (debug.setlocal(1, 2, {}) and 100 or i) end return n',
    6,
  ],
  [
    "a pattern's values",
    'local p = require "lpeg".Cc("x") return debug.getuservalue(p) == nil, debug.setuservalue(p, 0) == nil, p:match("")',
    [true, true, 'x'],
  ],
  [
    'the registry',
    'local r = debug.getregistry() r._IO_output, r["FILE*"], r.mine = json.null, {}, 1 return io.write("") == io.stdout, debug.getregistry().mine, r._LOADED == package.loaded',
    [true, 1, true],
  ],
  [
    "a pattern's code, through its finalizer",
    'local m = require "lpeg" local p; p = m.Cmt(1, function() getmetatable(p).__gc(p) return true end) * 1 return p:match("ab")',
    3,
  ],
])('a script does not reach %s', (_, source, result) => {
  const { error, resultJson } = run(source, { debug: { scribble: true, leaks: true } });
  expect(error).toBeNull();
  expect(JSON.parse(resultJson)).toEqual(result);
});

test.each([
  ['debug.setmetatable(json.null, getmetatable(io.stdout))', 'keeps the metatable of a userdata'],
  ['debug.setmetatable(require "lpeg".P(1), getmetatable(io.stdout))', 'keeps the metatable of a userdata'],
  ['local function f() debug.setlocal(2, 2, 7) return 1 end local t = {f()}', 'attempt to fill a number value'],
  [
    `local calls = {} debug.sethook(function() calls[#calls + 1] = debug.getinfo(2, "f").func end, "c")
     local s = ("x"):rep(9999) debug.sethook() calls[2](io.stdout)`,
    '_UBOX* expected, got FILE*',
  ],
])('%s is an error', (source, message) => {
  expect(run(source)).toMatchObject({ status: 'error', error: { message: expect.stringContaining(message) } });
});

test('no frame shows the buffer that a library function is filling', () => {
  const source = `
    local function look()
      for level = 1, 4 do
        for index = 1, 40 do
          local ok, _, value = pcall(debug.getlocal, level, index)
          assert(not ok or type(value) ~= "userdata", "a buffer shows")
        end
      end
    end
    local probe = setmetatable({}, {__index = look})
    local function replace() local _ = probe.x; return select("#", 1, 2, 3, 4, 5, 6, 7, 8) end
    return #(("x"):rep(2000) .. "!"):rep(3):gsub("!", replace)`;
  expect(run(source)).toMatchObject({ error: null, resultJson: '6003' });
});

test.each([
  ['a call', 'debug.sethook(note, "l")'],
  ['a metamethod', 'local _ = setmetatable({}, {__index = function() debug.sethook(note, "l") end}).x'],
  ['an iterator', 'for _ in function() debug.sethook(note, "l") end do end'],
  ['a tail call', '(function() return debug.sethook(note, "l") end)()'],
])('a hook that %s sets sees the very next line', (_, setHook) => {
  const source = `local lines = {} local function note(_, line) if line > 2 then lines[#lines + 1] = line end end;
    ${setHook}
    for i = 1, 2 do
      local x = i end
    debug.sethook()
    return lines`;
  expect(JSON.parse(run(source).resultJson)).toEqual([3, 4, 3, 4, 3, 5]);
});

test.each(['"l"', '"cr"', '"", 1'])('limits and lines hold under a hook of %s', (mask) => {
  const hooked = `debug.sethook(function() end, ${mask})\n`;
  const spinning = run(`${hooked}while true do end`, { limits: { steps: 1e5 } });
  expect(spinning.status).toBe('step_limit');
  const growing = run(`${hooked}local s = "x" while true do s = s .. s end`, { limits: { memoryBytes: 2 ** 20 } });
  expect(growing).toMatchObject({ status: 'memory_limit', error: { line: 2 } });
});
