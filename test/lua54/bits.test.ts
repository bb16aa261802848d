// `bit` beside Lua BitOp, and `bit32` beside that of Lua 5.3.
import { expect, test } from 'vitest';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { findProgram } from '../helpers/programs.ts';
import { bootSandbox } from '../helpers/sandbox.ts';
import { runStock } from '../lua/fixture.ts';

const run = await bootSandbox(lua54);
const stock = findProgram('lua5.3');

const SOURCE = `
  local module = require(...)
  local operands = {0, 1, -1, 5, 8, -8, 31, 32, 33, -31, -32, -33, 0x7fffffff, 0x80000000, 0xdeadbeef, 1 << 32, -(1 << 40) + 3, 12.0, "16"}
  local names = {}
  for name in pairs(module) do names[#names + 1] = name end
  table.sort(names)
  for _, name in ipairs(names) do
    local function show(...)
      local ok, result = pcall(module[name], ...)
      io.write(ok and tostring(math.tointeger(result) or result) or "error", " ")
    end
    io.write("\\n", name, " ")
    show() show({}) show(0xf0f0, 0xff, 4, 8) show(-1, 0, 28, 5)
    for _, a in ipairs(operands) do
      show(a)
      for _, b in ipairs(operands) do
        -- BitOp crashes on that many digits.
        if name ~= "tohex" or b ~= 0x80000000 then show(a, b) show(a, b, 3) end
      end
    end
  end`;

test.skipIf(stock === null).each(['bit', 'bit32'])('%s gives what the C module gives', (name) => {
  const theirs = runStock(stock as string, SOURCE, { args: [name] });
  const ours = run(SOURCE, { args: [name] });
  expect([ours.error, theirs.stderr]).toEqual([null, '']);
  expect(ours.stdout.split('\n')).toEqual(theirs.stdout.split('\n'));
});

test('tohex bounds its digits', () => {
  expect(run('return require "bit".tohex(255, 0x80000000)').resultJson).toBe('"000000FF"');
});

test('fractions are rounded as each module did in the Lua that it comes from', () => {
  expect(run('return require "bit".tobit(2.5), require "bit".tobit(-3.7), require "bit32".bor(-0.5)').resultJson).toBe(
    '[2,-4,4294967295]',
  );
});
