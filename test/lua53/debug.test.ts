import { expect, test } from 'vitest';
import { resultOf, run } from './fixture.ts';

test("a library function's upvalues and locals are out of reach", () => {
  const source = `local seen = {}
    for _, f in ipairs { io.lines("main.lua"), ("a"):gmatch("."), coroutine.wrap(print) } do
      seen[#seen + 1] = select("#", debug.getupvalue(f, 1)) + select("#", debug.setupvalue(f, 1, 0))
      assert(not pcall(debug.upvalueid, f, 1) and not pcall(debug.upvaluejoin, function() return seen end, 1, f, 1))
    end
    return seen, (("a"):gsub(".", function() return tostring(debug.getlocal(2, 1)) .. tostring(debug.setlocal(2, 1, 0)) end))`;
  expect(resultOf(source)).toEqual([[0, 0, 0], 'nilnil']);
});

test("a loop's own counter can be read, but not changed", () => {
  const source = 'for i = 5, 5 do return debug.setlocal(1, 1, {}) or false, debug.getlocal(1, 1) end';
  expect(resultOf(source)).toEqual([false, '(for index)', 5]);
});

test.each(['io.stdout', 'json.null'])('the metatable of %s stays', (value) => {
  expect(run(`debug.setmetatable(${value}, {})`).error?.message).toContain("cannot change a userdata's metatable");
});

test("a table with a file's metatable is no file, and the registry is the script's own", () => {
  const source = `local forged = setmetatable({}, getmetatable(io.stdout))
    local registry = debug.getregistry()
    registry._IO_output, registry._LOADED = forged, 1
    return io.type(forged) or false, (pcall(forged.write, forged)), io.write("") == io.stdout, require "io" == io`;
  expect(resultOf(source)).toEqual([false, false, true, true]);
});

test('a hook does not outlast a limit', () => {
  const source = 'debug.sethook(function() repeat until false end, "l")\nlocal x = 1';
  expect(run(source, { limits: { steps: 100_000 } }).status).toBe('step_limit');
});

test('hooks that read and rewrite every variable, and collect, crash nothing', () => {
  const source = `local events = 0
    local function hook()
      events = events + 1
      collectgarbage()
      for level = 2, 4 do
        for n = -2, debug.getinfo(level) and 12 or -3 do debug.setlocal(level, n, (select(2, debug.getlocal(level, n)))) end
      end
    end
    local function tail(n, ...) if n == 0 then return ... end return tail(n - 1, { n }, ...) end
    local function work()
      debug.sethook(hook, "crl", 1)
      for _, v in ipairs { tail(3) } do pcall(error, v) coroutine.yield(("a"):gsub(".", string.upper)) end
    end
    for _ in coroutine.wrap(work) do end
    return events`;
  expect(resultOf(source)).toBeGreaterThan(50);
});

test('nothing that debug changes reaches the next job', () => {
  const witness = `return getmetatable(0) or false, getmetatable(nil) or false, getmetatable(print) or false, ("a"):upper(),
    debug.getuservalue(io.stdin) or false, debug.gethook() or false, debug.getregistry().mine or false, io.read()`;
  const before = run(witness, { stdin: 'fresh' });
  const changes = `io.read(1) debug.setuservalue(io.stdin, {}) debug.getregistry().mine = true
    debug.setmetatable(0, {}) debug.setmetatable(nil, {}) debug.setmetatable(print, {}) debug.setmetatable("", nil)
    debug.sethook(type, "l")
    return debug.getuservalue(io.stdin)`;
  expect(resultOf(changes, { stdin: 'secret' })).toEqual({});
  const { resultJson, steps, memory } = run(witness, { stdin: 'fresh' });
  expect(resultJson).toBe('[false,false,false,"A",false,false,false,"fresh"]');
  expect({ steps, memory }).toEqual({ steps: before.steps, memory: before.memory });
});
