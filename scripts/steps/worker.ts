// Joins the modules that a job's thread loads into one file. Loading them one by one is most of what starting a thread takes.
import { readFile, writeFile } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { assetPath, packagePath } from '../../sandboxes/paths.ts';
import { fingerprint } from '../fingerprint.ts';

const INPUTS = ['workers', 'sandboxes', 'scripts/steps/worker.ts', 'package-lock.json'];

export async function build(): Promise<void> {
  const path = assetPath('worker.js');
  const heading = `// Built from workers/entry.ts: ${await fingerprint(INPUTS)}\n`;
  if ((await readFile(path, 'utf8').catch(() => '')).startsWith(heading)) return;

  // esbuild would make each constant a variable, and the allocator a sixth slower.
  const { rolldown } = await import('rolldown');
  const bundle = await rolldown({
    cwd: packagePath(),
    input: 'dist/workers/entry.js',
    platform: 'node',
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  });
  const { output } = await bundle.generate({ format: 'esm' });
  await bundle.close();
  await writeFile(path, heading + output[0].code);
}
