// Who holds the memory, where Lua 5.1's objects differ from 5.4's.
import { expect, test } from 'vitest';
import type { Holders } from '../../sandboxes/graph/types.ts';
import { holdersOf } from '../graph/support.ts';
import { run } from './fixture.ts';

const FILL = 'local function fill() local t = {} for n = 1, 1000 do t[n] = {n} end return t end\n';

function atEnd(source: string): Holders {
  const outcome = run(FILL + source, { debug: { holders: true } });
  expect(outcome.error).toBeNull();
  return holdersOf(outcome.reports);
}

test.each([
  ['cache', 'cache = fill()'],
  ['rows', 'local rows = fill() return 1'],
  ['byId[-7]', 'byId = {[-7] = fill()}'],
  ['get.kept', 'do local kept = fill() function get() return kept end end'],
  ['getfenv(plugin).state', 'plugin = setfenv(function() end, {state = fill()})'],
  ['getfenv(proxy).state', 'proxy = debug.setfenv(newproxy(), {state = fill()})'],
  ['getmetatable(proxy).state', 'proxy = newproxy(true) getmetatable(proxy).state = fill()'],
  ['task.mine', 'task = coroutine.wrap(function() local mine = fill() coroutine.yield() end) task()'],
  // In 5.1 a weak key's value is held by the table, even one that refers to its key.
  ['notes[*]', 'notes = setmetatable({}, {__mode = "k"}) do local key = fill() notes[key] = {key} end'],
])('%s', (path, source) => {
  const [first] = atEnd(source).holders;
  expect(first?.through ?? first?.path).toContain(path);
  expect(first?.retainedBytes).toBeGreaterThan(48_000);
});

test('after a collection, every block is held', () => {
  const source = `kept = {fill(), io.tmpfile(), require("lpeg").P("a"), coroutine.create(fill), ("x"):rep(999)}
    kept[3]:match("a") debug.sethook(kept[4], fill, "l")
    collectgarbage() collectgarbage()`;
  expect(atEnd(source).garbageBytes).toBe(0);
});

test('garbageBytes is what a collection frees', () => {
  const source = 'collectgarbage() collectgarbage("stop") weak = setmetatable({fill()}, {__mode = "v"}) fill()';
  const [before, after] = [atEnd(source), atEnd(`${source} collectgarbage()`)];
  expect(before.garbageBytes).toBeGreaterThan(96_000);
  // The second script is a few instructions longer.
  expect(Math.abs(before.currentBytes - before.garbageBytes - after.currentBytes)).toBeLessThan(100);
});
