import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { readFengari } from '../../sandboxes/lua53/private-copy.ts';
import { applyPatch, type Edit, expose, patch, redefine, reword, swap } from '../../scripts/lua53/edit.ts';
import { withSteps } from '../../scripts/lua53/meter.ts';
import { Script } from '../../scripts/lua53/syntax.ts';

function patched(text: string, ...edits: Edit[]): string | undefined {
  const scripts = new Map([['lvm', new Script(text)]]);
  applyPatch(scripts, patch('a trial', ...edits));
  return scripts.get('lvm')?.text;
}

test('an edit matches tokens, whatever their spacing, and nothing in a comment, a string or a longer name', () => {
  const rest = '; /* a + b */ "a + b"; a + bc';
  expect(patched(`a\n  +b${rest}`, swap('lvm', 'a + b', '($&) * 2'))).toBe(`(a\n  +b) * 2${rest}`);
  expect(patched('JS("a JS call")', reword('lvm', 'JS', 'C'))).toBe('JS("a C call")');
  expect(patched('const f = function() {\n{\n}\n}; f()', redefine('lvm', 'f', 'g'))).toBe('const f = g; f()');
});

test.each([
  [swap('lvm', 'a + b', 'c'), /"a trial" failed at `a \+ b` in fengari's lvm.js: it matches 2 times, not 1/],
  [swap('lvm', 'a + b', '(', 2), /"a trial" failed .* Unexpected token/],
  [swap('lio', 'a', 'b'), /lio.js: that file is not part of the copy/],
  [redefine('lvm', 'inner', 'g'), /declaration of inner .* 0 times/],
  [expose('lvm', 'absent')[0] as Edit, /declaration of absent .* 0 times/],
])('an edit that does not apply fails the build: %#', (edit, message) => {
  expect(() => patched('a + b; { const inner = a + b; }', edit)).toThrow(message);
});

test.each([
  'while (true) {}',
  'do {} while (0, 1)',
  'for (;;) {}',
  'for (let text = ";", f = () => { return 1; }; ; ) continue;',
  'for (let i = 0; i >= 0; i++);',
  'for (const each of (function* () { yield* Array(99); })()) if (each) break;',
  'for (const key in Array(99).fill(0)) for (const inner in {});',
])('the meter stops %s', (loop) => {
  const tick = (): never => {
    throw new Error('out of fuel');
  };
  const { text } = withSteps(new Script(loop));
  expect(() => runInNewContext(text, { meter: { fuel: 50, tick } }, { timeout: 10_000 })).toThrow('out of fuel');
});

test('every loop of the built interpreter and its libraries is metered', async () => {
  const unmetered = (await readFengari())
    .filter(([file]) => !['defs', 'luaconf'].includes(file))
    .flatMap(([, text]) => text.match(/\b(?:for|while)\s*\((?!.*meter\.tick).*\S/g) ?? []);
  // The interpreter's, which counts inside.
  expect(unmetered).toEqual(['for (;;) {']);
});
