// The modules that `require` finds after the job's own files. The interpreter compiles a module's `file` and calls it
// with a table of its `functions` and the module's name. What that returns is the module.
import { readFile } from 'node:fs/promises';
import { assetPath } from '../paths.ts';
import { CJSON_FUNCTIONS } from './modules/cjson.ts';
import { LFS_FUNCTIONS } from './modules/lfs.ts';
import { SYSTEM_FUNCTIONS } from './modules/system.ts';
import type { HostFunction } from './stack.ts';

export interface BuiltIn {
  /** A Lua source in `modules/`, which works on Lua 5.1, 5.3 and 5.4. */
  file: string;
  functions: Readonly<Record<string, HostFunction>>;
}

/** It has no prototype, so any name that a script gives may be looked up. */
export const BUILT_INS: Readonly<Record<string, BuiltIn>> = Object.assign(Object.create(null), {
  cjson: { file: 'cjson.lua', functions: CJSON_FUNCTIONS },
  'cjson.safe': { file: 'cjson.lua', functions: CJSON_FUNCTIONS },
  'system.core': { file: 'system.lua', functions: SYSTEM_FUNCTIONS },
  'term.core': { file: 'term.lua', functions: {} },
  lfs: { file: 'lfs.lua', functions: LFS_FUNCTIONS },
} satisfies Record<string, BuiltIn>);

export const builtInPath = (file: string): string => assetPath('lua-modules', file);

/** Each module's source, by the module's name. */
export async function loadBuiltIns(): Promise<Record<string, Uint8Array>> {
  const sources: Record<string, Uint8Array> = {};
  for (const [name, { file }] of Object.entries(BUILT_INS)) {
    sources[name] = await readFile(builtInPath(file)).catch(() => {
      throw new Error(`Lua's module ${name} has not been built. Run "npm run build", and restart the service.`);
    });
  }
  return sources;
}
