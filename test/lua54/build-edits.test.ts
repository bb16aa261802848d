// The build edits Lua's binary. Each script in `scripts/` asserts what stock Lua does where an edit could break it. They
// pass under `TZ=UTC lua5.4` too, except that 5.4.4 itself loses the result of a `__concat` that moves the stack.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { code, edit } from '../../scripts/toolchain/wasm/edit.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

const run = await bootSandbox(lua54);
const folder = new URL('scripts/', import.meta.url);

test.each(readdirSync(folder))('%s', (name) => {
  // With scribble, a stale pointer into a stack that has moved reads garbage, and a write through one is reported.
  const options = { name, debug: { scribble: true, leaks: true }, limits: { memoryBytes: 128 * 2 ** 20 } };
  const outcome = run(readFileSync(new URL(name, folder)), options);
  expect(outcome.error).toBeNull();
  expect(openReports(outcome.reports).leaks?.unfreedBytes).toBe(0);
});

test('the module imports nothing that reaches a file, a process or the network', async () => {
  const imports = WebAssembly.Module.imports((await lua54.load()).module).map(
    ({ module, name }) => `${module}.${name}`,
  );
  const host =
    'allocate call formatFloat free gmtime mktime now outOfMemory paceCollector parseFloat read readSource resize strftime write';
  expect(imports.sort()).toEqual([...host.split(' ').map((name) => `host.${name}`), 'meter.deeper', 'meter.tick']);
});

test('an edit that does not find what it expects fails the build', () => {
  const func = { name: '$f', header: '', locals: [], body: code('a; b; a; b') };
  expect(() => edit(func, 'a; b', 'c')).toThrow('$f has "a; b" 2 times, where 1 were expected');
  edit(func, 'a; b', 'c; ...', 2);
  expect(func.body).toEqual(code('c; a; b; c; a; b'));
});
