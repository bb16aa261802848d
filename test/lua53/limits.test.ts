import { expect, test } from 'vitest';
import { run } from './fixture.ts';

const BIG = 'local big, other = ("1"):rep(1e5), ("1"):rep(1e5)';

// Each would run for long in fengari, within few instructions or none.
test.each([
  ['backtracking', '("a"):rep(300):find(("a-"):rep(12) .. "b")'],
  ['a long character class', '("a"):rep(1e4):find("[" .. ("b"):rep(1e4) .. "]")'],
  ['a balance', '("("):rep(1e5):find("%b()")'],
  ['a back-reference', '("a"):rep(2e4):find("(.*)%1b")'],
  ['a plain search', '("a"):rep(4e5):find(("a"):rep(2e5) .. "b", 1, true)'],
  ['table.move', 'table.move({}, 1, 2e9, 2)'],
  ['table.insert', 'table.insert(setmetatable({}, {__len = function() return 2e9 end}), 1, 1)'],
  ['table.concat', 'table.concat(setmetatable({}, {__index = table.concat}), "", 1, 2e9)'],
  [
    'table.sort',
    'table.sort(setmetatable({}, {__len = function() return 2e9 end, __index = rawlen, __newindex = rawlen}))',
  ],
  ['a reader of spaces', 'load(function() return "          " end)'],
  ['labels', 'local n = 0 load(function() n = n + 1 return "::l" .. n .. ":: x() " end)'],
  [
    'searchers',
    'package.searchers = {} for i = 1, 1e3 do package.searchers[i] = rawlen end while true do pcall(require, "x") end',
  ],
  ['a message handler', 'xpcall(error, function() while true do end end)'],
  ['a coroutine', 'coroutine.resume(coroutine.create(function() while true do pcall(error) end end))'],
])('the step limit holds inside %s, and cannot be caught', (_, statement) => {
  const outcome = run(`print("began")\npcall(function() local _ = 0; ${statement} end)\nprint("went on")`, {
    limits: { steps: 1_000_000 },
  });
  expect(outcome).toMatchObject({ status: 'step_limit', stdout: 'began\n', error: { line: 2 } });
});

// V8 does these in one call, so it is the step count that makes the clock be read.
test.each([
  'big == other',
  'big < other',
  'big .. other',
  'big:sub(2)',
  'big:upper()',
  'big:find("2", 1, true)',
  'tonumber(big)',
  'tonumber(big, 2)',
  'big + 0',
  '({a = 1})[big]',
  '("%s"):format(big)',
  'utf8.len(big)',
  'os.date(big)',
  'json.encode(big)',
  'debug.traceback(big)',
])('%s costs steps by its length', (expression) => {
  const steps = (source: string) => run(`${BIG} ${source}`).steps;
  expect(steps(`local _ = ${expression}`) - steps('')).toBeGreaterThan(3000);
});
