import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { lua51 } from '../../sandboxes/lua51/index.ts';
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { findProgram } from '../helpers/programs.ts';
import { bootSandbox, type RunOptions } from '../helpers/sandbox.ts';

/** Each Lua, with the path of the stock interpreter of its version. */
export const LUAS = await Promise.all(
  [lua54, lua53, lua51].map(async (language) => ({
    id: language.id,
    run: await bootSandbox(language),
    stock: findProgram(language.id),
  })),
);

export const script = (name: string): Buffer => readFileSync(new URL(`scripts/${name}.lua`, import.meta.url));

/** Runs the script in a stock interpreter, in a folder that holds the files. That folder is `/job` in its output. */
export function runStock(program: string, source: string | Uint8Array, options: RunOptions = {}) {
  const { name = 'main.lua', files = {}, args = [], stdin = '', env = {} } = options;
  const folder = mkdtempSync(join(tmpdir(), 'guardzone-lua-'));
  try {
    for (const [path, bytes] of Object.entries({ ...files, [name]: source })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), bytes);
    }
    const { stdout, stderr, status } = spawnSync(program, [name, ...args], {
      cwd: folder,
      input: stdin,
      env: { LUA_PATH: './?.lua;./?/init.lua', TZ: 'UTC', ...env },
      encoding: 'utf8',
      timeout: 30_000,
    });
    return { stdout: stdout.replaceAll(folder, '/job'), stderr, exitCode: status };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
