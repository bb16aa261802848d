// The build edits Lua's source. Each script in `scripts/` asserts what stock Lua does where an edit could break it. They
// pass under `TZ=UTC lua5.4` too, except that 5.4.4 itself loses the result of a `__concat` that moves the stack.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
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

test('the module has no loader of bytecode', async () => {
  const { module } = await lua54.load();
  const names = Buffer.from(WebAssembly.Module.customSections(module, 'name')[0] as ArrayBuffer).toString('latin1');
  expect(names).toContain('luaV_execute');
  expect(names).not.toMatch(/luaU_undump|loadFunction/);
});
