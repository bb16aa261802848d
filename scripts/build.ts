// Runs every module in `steps/`, in the order of their names. Each exports `build()`, which writes to `dist/assets`
// and returns at once when what is there is fresh.
import { mkdir, readdir } from 'node:fs/promises';
import { assetPath, packagePath } from '../sandboxes/paths.ts';

await mkdir(assetPath(), { recursive: true });
// The source folder is listed, so a step that was deleted does not run from an old `dist`.
for (const file of (await readdir(packagePath('scripts/steps'))).sort()) {
  const step: { build(): Promise<void> } = await import(`./steps/${file.replace(/\.ts$/, '.js')}`);
  await step.build();
}
