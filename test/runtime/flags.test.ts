import { expect, test } from 'vitest';
import { LUA_ASSETS } from '../../sandboxes/lua54/assets.ts';
import { assetPath } from '../../sandboxes/paths.ts';
import { flagsFor, survivesTrial } from '../../sandboxes/wasm/flags.ts';

test.each([
  ["this version's own flags", flagsFor(process.versions.v8), true],
  ['a flag that V8 does not know', ['--no-such-flag'], false],
  ['a flag with which the module does not compile', ['--wasm-max-module-size=1000'], false],
])('the trial for a new version of V8, with %s', async (_, flags, survives) => {
  expect(await survivesTrial(flags, assetPath(LUA_ASSETS.module))).toBe(survives);
});
