// `guardzone backup`.
import { statSync } from 'node:fs';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import { type Backup, backUp } from '../backends/sqlite/backup.ts';
import { DATABASE_FILE } from '../backends/sqlite/open.ts';
import { completeOptions } from '../service/options.ts';
import { BACKUP_FLAGS } from './backup-flags.ts';
import { CommandError, reasonOf, UsageError } from './errors.ts';
import { readCommandLine } from './flags.ts';
import { SERVE_FLAGS } from './serve-flags.ts';

const IN_A_CLUSTER = 'A cluster keeps all of its data in Redis: back that up, as with "redis-cli --rdb FILE".';
const EXIT_BY_SIGNAL = 128;

function checkSource(dataDir: string): void {
  if (statSync(join(dataDir, DATABASE_FILE), { throwIfNoEntry: false }) !== undefined) return;
  throw new CommandError(`There is no database in ${dataDir}. Name the service's --data-dir. ${IN_A_CLUSTER}`, 1);
}

function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    const exitCode = EXIT_BY_SIGNAL + constants.signals[name];
    process.once(name, () => controller.abort(new CommandError(`The backup was stopped by ${name}.`, exitCode)));
  }
  return controller.signal;
}

function warnOf({ wasMigrated, loss }: Backup): void {
  if (loss !== null)
    console.error(`guardzone: The journal is damaged, so jobs may be missing: ${JSON.stringify(loss)}`);
  if (!wasMigrated) return;
  const advice = 'For a copy that the older release can open, stop its service cleanly and back up again.';
  console.error(`guardzone: The copy was migrated to this release's schema, to take in the journal. ${advice}`);
}

export async function backupCommand(args: string[]): Promise<number> {
  const { options, words } = readCommandLine({ ...BACKUP_FLAGS, redis: SERVE_FLAGS.redis }, args, process.env);
  if (options.redis !== undefined) throw new UsageError(`--redis or GUARDZONE_REDIS is set. ${IN_A_CLUSTER}`);
  const [file = ''] = words;
  if (words.length !== 1 || file === '' || file === '-') throw new UsageError('Name one FILE to write the backup to.');
  const [{ dataDir }, path] = [completeOptions(options), resolve(file)];
  try {
    checkSource(dataDir);
    warnOf(await backUp(dataDir, path, interruption()));
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw new Error(`Cannot back up ${dataDir} to ${path}: ${reasonOf(error)}.`);
  }
  console.log(`Backed up ${dataDir} to ${path} (${statSync(path).size} bytes).`);
  return 0;
}
