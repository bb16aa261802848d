import { readFileSync } from 'node:fs';
import { assetPath, packagePath } from '../../sandboxes/paths.ts';

export const VERSION: string = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;

let build: string | undefined;

/** Names this build of the interpreters. It is read late, since the build itself loads this module. */
export function buildId(): string {
  build ??= readFileSync(assetPath('build-id.txt'), 'utf8');
  return build;
}
