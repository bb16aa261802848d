// Patches and meters fengari for lua5.3, and puts its licence notice beside the result.
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { COPY_PATH } from '../../sandboxes/lua53/private-copy.ts';
import { assetPath } from '../../sandboxes/paths.ts';
import { fingerprint } from '../fingerprint.ts';

const INPUTS = ['scripts/lua53', 'scripts/steps/fengari.ts', 'node_modules/fengari/src', 'package-lock.json'];
const KEY_PATH = assetPath('lua53.key');
const NOTICE_PATH = assetPath('lua53-LICENSE.txt');

export async function build(): Promise<void> {
  const key = await fingerprint(INPUTS);
  const isFresh = (await readFile(KEY_PATH, 'utf8').catch(() => null)) === key;
  if (isFresh && [COPY_PATH, NOTICE_PATH].every(existsSync)) return;

  console.error('build: patching fengari');
  const { patchFengari, readFengariFile } = await import('../lua53/source.ts');
  const { version } = JSON.parse(await readFengariFile('package.json'));
  await writeFile(COPY_PATH, JSON.stringify(await patchFengari()));
  const heading = `lua53.json holds a changed copy of fengari ${version}, under this licence.`;
  await writeFile(NOTICE_PATH, `${heading}\n\n${await readFengariFile('LICENSE')}`);
  await writeFile(KEY_PATH, key);
}
