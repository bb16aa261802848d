// Finishes `dist` after the compiler. It runs every module in `steps/`, in the order of their names: each exports
// `build()`, which writes to `dist/assets` and returns at once when what is there is fresh.
// With --complete, as for a tarball, a language that could not be built is an error.
import { existsSync } from 'node:fs';
import { chmod, mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { assetPath, packagePath } from '../sandboxes/paths.ts';

/** The compiler leaves the output of a deleted source behind, and it would be packed. */
async function removeOrphans(folder: string): Promise<void> {
  for (const file of await readdir(packagePath('dist', folder), { recursive: true })) {
    const source = file.replace(/\.(js|d\.ts)$/, '');
    const hasSource = ['.ts', '.tsx', '.js'].some((extension) => existsSync(packagePath(folder, source + extension)));
    if (source !== file && !hasSource) await rm(packagePath('dist', folder, file), { force: true });
  }
}

await Promise.all(['src', 'workers', 'sandboxes'].map(removeOrphans));
await chmod(packagePath('dist', 'src', 'cli', 'main.js'), 0o755);

await mkdir(assetPath(), { recursive: true });
// The source folder is listed, so a step that was deleted does not run from an old `dist`.
for (const file of (await readdir(packagePath('scripts/steps'))).sort()) {
  const step: { build(): Promise<void> } = await import(`./steps/${file.replace(/\.ts$/, '.js')}`);
  await step.build();
}

const excuse = (await readdir(assetPath())).find((name) => name.endsWith('.unavailable.txt'));
if (excuse !== undefined && process.argv.includes('--complete')) {
  console.error(`build: a package must have every language. ${await readFile(assetPath(excuse), 'utf8')}`);
  process.exitCode = 1;
}
