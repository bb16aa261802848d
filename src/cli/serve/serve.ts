// The life of the serving process. All that may need root comes first, then the change of user, and only then the
// service: opening its store resumes jobs, so from there on scripts can run.
import { packagePath } from '../../../sandboxes/paths.ts';
import { Pidfile } from '../pidfile.ts';
import { handOverDataDir, SYSTEM_DATA_DIR } from './data-dir.ts';
import type { ServeOptions } from './flags.ts';
import { copyPackageIfUnreadable } from './package-copy.ts';
import { listen, reservePort } from './port.ts';
import { becomeUser, takeGroup } from './privileges.ts';
import { stopSignal } from './signals.ts';

/** A log reader that has stopped reading must not keep the process alive for longer. */
const EXIT_AFTER_MS = 1000;

/** Resolves when the service has stopped. */
export async function serve(given: ServeOptions, onReady: (url: string) => void = () => {}): Promise<void> {
  const { pidfile: pidfilePath, daemon = false, noClose: _, noChdir: __, user, group, ...options } = given;
  // A log reader that has gone away is no reason to stop.
  process.stdout.on('error', () => {});
  const stopAsked = stopSignal(daemon);
  const pidfile = pidfilePath === undefined ? null : await Pidfile.acquire(pidfilePath);

  const account = takeGroup(user, group);
  const reserved = account && (await reservePort(options));
  const copy = account && copyPackageIfUnreadable(account);
  if (account !== null) {
    pidfile?.giveTo(account.uid, account.gid);
    options.dataDir ??= SYSTEM_DATA_DIR;
    if (options.redis === undefined) handOverDataDir(options.dataDir, account);
    becomeUser(account);
  }

  const { createService }: typeof import('../../service/service.ts') = await import(
    copy?.serviceUrl ?? '../../service/service.js'
  );
  const service = await createService(options);
  const { log } = service.app;
  try {
    if (copy) log.warn({ package: packagePath(), copy: copy.path }, 'the user cannot read the package, so a copy runs');
    onReady(await listen(service, reserved));
    log.info({ signal: await stopAsked }, 'Guardzone is shutting down');
  } finally {
    await service.close();
    setTimeout(() => process.exit(), EXIT_AFTER_MS).unref();
  }
}
