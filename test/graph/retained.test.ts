// `retainedBytes` against the truth: what Lua's own collector frees once the holder has been cleared.
import { expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { Images } from '../helpers/images.ts';
import { flatten, holdersOf } from './support.ts';

const lua = await Images.boot('lua5.4');

/** Random objects of every kind, with cycles and sharing. Each root is a table that only its own global refers to. */
const BUILD = `
local objects = {}
local function some()
  local roll = math.random(#objects + 1)
  return objects[math.random(3) == 1 and roll or #objects - math.random(0, 3)] or {}
end
local makers = {
  function() return {some(), some(), math.random()} end,
  function() return {left = some(), right = some()} end,
  function() return {[some()] = true, [math.random()] = some()} end,
  function() return ("s"):rep(math.random(41, 900)) end,
  function() local a, b = some(), some() return function() return a, b end end,
  function() return setmetatable({}, {__index = some()}) end,
  function() return setmetatable({some(), some()}, WEAK) end,
  function() local t = {} t.self = t for n = 1, math.random(30) do t[n] = {t} end return t end,
  function()
    local co = coroutine.create(WAIT)
    coroutine.resume(co, some())
    return co
  end,
}
KEEP = makers
for _, name in ipairs{"alpha", "beta", "gamma", "delta"} do
  local root = {}
  for n = 1, math.random(5, 60) do
    objects[#objects + 1] = makers[math.random(#makers)]()
    if math.random(3) == 1 then root[#root + 1] = objects[#objects] end
  end
  -- No single element is to stand for the root.
  for n = 1, 100 do root[#root + 1] = ("p"):rep(200 + n) end
  _G[name] = root
  if math.random(2) == 1 then objects = {} end
end
objects = nil`;

test.each(Array.from({ length: 40 }, (_, seed) => seed))('seed %i', (seed) => {
  const kept = lua.keep('WEAK = {__mode = "v"} function WAIT(held) coroutine.yield() return held end');
  kept.run(BUILD, { seed });
  /** In use after the statement and a full collection, less the table of strings, which resizes when it sees fit. */
  function measure(statement: string) {
    const { image } = kept;
    const { reports, memory } = kept.run(`${statement} for _ = 1, 3 do collectgarbage() end`, {
      debug: { holders: true },
    });
    kept.image = image;
    const { holders } = holdersOf(reports);
    const own = holders.find(({ path }) => path === '(string table)')?.retainedBytes ?? 0;
    const code = [...(openReports(reports).dump?.sites ?? [])].filter(({ file }) => file.endsWith('#3'));
    return { holders, liveBytes: memory.currentBytes - own - code.reduce((sum, { bytes }) => sum + bytes, 0) };
  }
  // Stacks shrink a little at each collection, until they fit.
  kept.run('for _ = 1, 9 do collectgarbage() end');
  const before = measure('');
  const roots = flatten(before.holders).filter(({ path }) => /^(alpha|beta|gamma|delta)$/.test(path));
  expect(roots).toHaveLength(4);
  for (const { path, retainedBytes } of roots) {
    expect(before.liveBytes - measure(`${path} = nil`).liveBytes, path).toBe(retainedBytes);
  }
});
