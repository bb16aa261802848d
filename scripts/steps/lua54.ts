import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { LUA_ASSETS } from '../../sandboxes/lua54/abi.ts';
import { assetPath, packagePath } from '../../sandboxes/paths.ts';
import { fingerprint } from '../fingerprint.ts';

const INPUTS = [
  'scripts/lua54',
  'scripts/toolchain/wasm',
  'scripts/steps/lua54.ts',
  'sandboxes/wasm/abi.ts',
  'sandboxes/lua/kinds.ts',
].concat(['abi.ts', 'structs.ts', 'prelude.lua'].map((file) => `sandboxes/lua54/${file}`));

const CREDITS = `${LUA_ASSETS.module} is made from the WebAssembly of wasmoon. It contains:

  Lua 5.4, Copyright (C) 1994-2023 Lua.org, PUC-Rio
  musl, Copyright (C) 2005-2020 Rich Felker, et al.
  parts of Emscripten, Copyright (C) 2010-2014 Emscripten authors

Each is under the MIT licence, as wasmoon is:

`;

export async function build(): Promise<void> {
  const key = await fingerprint(INPUTS);
  const keyPath = assetPath('lua54.key');
  if ((await readFile(keyPath, 'utf8').catch(() => null)) === key) return;

  console.error('build: metering Lua 5.4');
  const { resolve } = createRequire(import.meta.url);
  // Binaryen takes a second to load, so a fresh build does without it.
  const { assemble } = await import('../lua54/assemble.ts');
  const glue = await readFile(resolve('wasmoon/dist/glue.wasm'));
  const runtime = await readFile(packagePath('scripts/lua54/runtime.wat'), 'utf8');
  await writeFile(assetPath(LUA_ASSETS.module), assemble(glue, runtime));
  await copyFile(packagePath('sandboxes/lua54/prelude.lua'), assetPath(LUA_ASSETS.prelude));
  await writeFile(assetPath(LUA_ASSETS.notice), CREDITS + (await readFile(resolve('wasmoon/LICENSE'), 'utf8')));
  await writeFile(keyPath, key);
}
