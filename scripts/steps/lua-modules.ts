// Copies the Lua sources of the built-in modules.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { BUILT_INS, builtInPath } from '../../sandboxes/lua/built-ins.ts';
import { packagePath } from '../../sandboxes/paths.ts';

export async function build(): Promise<void> {
  await mkdir(builtInPath(''), { recursive: true });
  for (const { file } of Object.values(BUILT_INS)) {
    const source = await readFile(packagePath('sandboxes/lua/modules', file));
    const built = await readFile(builtInPath(file)).catch(() => null);
    if (!built?.equals(source)) await writeFile(builtInPath(file), source);
  }
}
