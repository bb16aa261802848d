// Redis has no way for one script to include another, so each is written out with the shared code in it.
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { assetPath, packagePath } from '../../sandboxes/paths.ts';

/** Each uses only those before it. */
const SHARED = ['keys', 'accounts', 'jobs', 'queue', 'interpreters', 'leases'];

const read = (file: string): Promise<string> => readFile(packagePath('src/backends/redis/scripts', file), 'utf8');

export async function build(): Promise<void> {
  const shared = await Promise.all(SHARED.map((name) => read(`lib/${name}.lua`)));
  await mkdir(assetPath('cluster'), { recursive: true });
  const files = (await readdir(packagePath('src/backends/redis/scripts'))).filter((file) => file.endsWith('.lua'));
  for (const old of await readdir(assetPath('cluster'))) if (!files.includes(old)) await rm(assetPath('cluster', old));
  for (const file of files) {
    // The line with the script's flags must stay the first.
    const [flags, ...body] = (await read(file)).split(/\r?\n/);
    const text = [flags, ...shared, ...body].join('\n');
    const path = assetPath('cluster', file);
    if ((await readFile(path, 'utf8').catch(() => null)) !== text) await writeFile(path, text);
  }
}
