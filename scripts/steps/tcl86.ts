import { assetPath } from '../../sandboxes/paths.ts';
import { Cache, cacheFolder } from '../tcl/cache.ts';
import { install } from '../tcl/install.ts';
import { Progress } from '../tcl/progress.ts';
import { origins } from '../tcl/source.ts';

export function build(): Promise<void> {
  return install(assetPath(), new Cache(cacheFolder()), origins(), new Progress());
}
