// What the build step writes under `dist/assets/console`, and the service reads there.
import { assetPath } from '../../sandboxes/paths.ts';

export const CONSOLE_PAGE = 'index.html';
export const REFERENCE_PAGE = 'docs.html';
/** Every name in it holds a hash of the file's content, so browsers may keep the files for good. */
export const HASHED_FOLDER = 'assets';

/** Best first. Each compressed form lies beside its file, with the suffix. */
export const ENCODINGS = [
  { name: 'br', suffix: '.br' },
  { name: 'gzip', suffix: '.gz' },
] as const;

/** Places in the console's page that are filled in for each request. */
export const NONCE_SLOT = '{{nonce}}';
export const ACCESS_SLOT = '{{access}}';

export function consolePath(...parts: string[]): string {
  return assetPath('console', ...parts);
}
