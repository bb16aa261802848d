import { expect, test } from 'vitest';
import { compileGlob } from '../../sandboxes/files/glob.ts';

const matches = (glob: string, path: string): boolean => compileGlob(glob).some((each) => each(path.split('/')));

test.each([
  ['*.txt', ['a.txt', '.txt', 'a.b.txt'], ['a.txt2', 'd/a.txt', 'A.TXT']],
  ['?', ['a', '😀'], ['ab']],
  ['**', ['a', 'a/b/.c'], []],
  ['**/*.txt', ['a.txt', 'd/e/a.txt'], ['d/a.txt/b']],
  ['a/**/b', ['a/b', 'a/x/y/b'], ['a/x', 'b']],
  ['out/', ['out/a', 'out/d/e'], ['output/a']],
  ['./out//a', ['out/a'], ['a']],
  ['[a-c_]1', ['b1', '_1'], ['d1', '-1']],
  ['[!a-c]', ['d'], ['a']],
  ['[]a]', [']', 'a'], ['b']],
  ['{a,b{1,2}}.log', ['a.log', 'b2.log'], ['b.log']],
  ['\\*\\[a]', ['*[a]'], ['x[a]', '*a']],
  ['\\{a,b\\}', ['{a,b}'], ['a', 'b']],
  ['a(+.[', ['a(+.['], ['a(x.[']],
])('%s', (glob, matching, others) => {
  expect([...matching, ...others].filter((path) => matches(glob, path))).toEqual(matching);
});

test('stars and braces do not multiply without bound', () => {
  expect(matches(`${'*a'.repeat(100)}b`, 'a'.repeat(255))).toBe(false);
  expect(matches(`${'**/a/'.repeat(40)}b`, 'a/'.repeat(2000))).toBe(false);
  expect(compileGlob('{a,b}'.repeat(50)).length).toBeLessThanOrEqual(64);
});
