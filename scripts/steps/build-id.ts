// Names this build of the interpreters. Jobs record it, since another build may allocate differently for the same script.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { assetPath, packagePath } from '../../sandboxes/paths.ts';
import { fingerprint } from '../fingerprint.ts';

const ID_CHARS = 12;
/** Every other folder of `scripts` builds an interpreter. */
const UNRELATED = ['steps', 'conformance'];

export async function build(): Promise<void> {
  const folders = (await readdir(packagePath('scripts'), { withFileTypes: true }))
    .filter((entry) => entry.isDirectory() && !UNRELATED.includes(entry.name))
    .map(({ name }) => `scripts/${name}`);
  const id = (await fingerprint(['sandboxes', ...folders.sort()])).slice(0, ID_CHARS);
  const path = assetPath('build-id.txt');
  if ((await readFile(path, 'utf8').catch(() => null)) !== id) await writeFile(path, id);
}
