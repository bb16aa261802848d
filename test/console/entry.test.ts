import { expect, test } from 'vitest';
import { isFinished, sourceOfEntry } from '../../src/console/browser/code/entry.ts';

test.each([
  'x',
  '#t',
  't.a[1]',
  '1 + f(2)',
  '1.5e3',
  'a == b',
  'not f(x)',
  'f(1) and g(2)',
  '"a = b"',
  '[[end]]',
  '{a = 1}',
  '(x)',
  'f(x).y -- then = this',
])('the Lua expression %s is returned', (text) => {
  expect(sourceOfEntry(text, 'lua')).toBe(`return ${text}`);
});

test.each([
  'x = 1',
  'local x',
  'return 1',
  'print(1)',
  'io.write "a"',
  'f(1) g{2}',
  '("x"):rep(2)',
  't[1](function() x = 1 end)',
  'function t.f(a) return a end',
  'for i = 1, 2 do f() end',
  'repeat f() until true',
  '-- nothing',
])('the Lua statement %s is sent as it is', (text) => {
  expect(sourceOfEntry(text, 'lua')).toBe(text);
});

test.each([
  ['lua', 'if x then', false],
  ['lua', 'for i = 1, 2 do f(', false],
  ['lua', 's = [==[ ]]', false],
  ['lua', 'if x then f() elseif y then g() end', true],
  ['lua', 's = "do {" -- if', true],
  ['tcl', 'proc f {} {', false],
  ['tcl', 'puts \\', false],
  ['tcl', 'puts \\{\\\\', true],
] as const)('in %s, whether %s is finished is %s', (dialect, text, expected) => {
  expect(isFinished(text, dialect)).toBe(expected);
});
