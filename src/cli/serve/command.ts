// `guardzone serve`: reads its options, and serves here or in a detached process.
import { resolve } from 'node:path';
import { suggest } from '../../support/suggest.ts';
import { UsageError } from '../errors.ts';
import { type Flags, readFlags, variablesOf } from '../flags.ts';
import { SERVE_FLAGS } from '../serve-flags.ts';
import { startDaemon } from './daemon.ts';
import { LAUNCH_FLAGS, type ServeOptions } from './flags.ts';
import { serve } from './serve.ts';

const FLAGS: Flags<ServeOptions> = { ...SERVE_FLAGS, ...LAUNCH_FLAGS };

/** Only near misses: other commands, the build and Kubernetes have GUARDZONE_* variables of their own. */
function warnOfMisspeltVariables(): void {
  const known = variablesOf(FLAGS);
  for (const name of Object.keys(process.env)) {
    const advice = name.startsWith('GUARDZONE_') && !known.includes(name) ? suggest(name, known) : '';
    if (advice !== '') console.error(`guardzone: ${name} is ignored.${advice}`);
  }
}

export async function serveCommand(args: string[]): Promise<number> {
  const options = readFlags(FLAGS, args, process.env);
  warnOfMisspeltVariables();
  for (const key of ['noClose', 'noChdir'] as const) {
    if (options[key] && !options.daemon) throw new UsageError(`--${FLAGS[key]?.name} goes only with --daemon.`);
  }
  // A daemon changes its directory, and these are meant from the one where the command was given.
  for (const key of ['dataDir', 'pidfile'] as const) {
    if (options[key] !== undefined) options[key] = resolve(options[key]);
  }
  await (options.daemon ? startDaemon(options) : serve(options));
  return 0;
}
