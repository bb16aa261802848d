// The flags of `guardzone backup`.
import type { ServiceOptions } from '../service/options.ts';
import type { Flags } from './flags.ts';
import { SERVE_FLAGS } from './serve-flags.ts';

export const BACKUP_FLAGS: Flags<ServiceOptions> = { dataDir: SERVE_FLAGS.dataDir };
