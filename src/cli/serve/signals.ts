// What signals mean to the service.
import { constants } from 'node:os';

/** Under `npm start`, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500;
const WATCH_PARENT_EVERY_MS = 100;

/** npm passes a signal on to the shell of its script, and Debian's dies of it without passing it further. */
function watchNpmStart(onGone: () => void): void {
  const { npm_lifecycle_event: script, npm_package_name: owner } = process.env;
  if (script !== 'start' || owner !== 'guardzone') return;
  const shell = process.ppid;
  setInterval(() => process.ppid !== shell && onGone(), WATCH_PARENT_EVERY_MS).unref();
}

/** Resolves at the first request to stop. A later one exits at once, and still runs the `exit` handlers. */
export function stopSignal(isDaemon: boolean): Promise<NodeJS.Signals> {
  // Without a listener, SIGUSR1 opens Node's debugger to every local user.
  process.on('SIGUSR1', () => {});
  return new Promise((resolve) => {
    let firstMs: number | undefined;
    const stop = (signal: NodeJS.Signals): void => {
      firstMs ??= performance.now();
      resolve(signal);
      if (performance.now() - firstMs > ECHO_MS) process.exit(128 + constants.signals[signal]);
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
    // A daemon has no terminal to lose. Whoever sends it SIGHUP means "reload", and there is nothing to reload.
    process.on('SIGHUP', isDaemon ? () => {} : stop);
    if (!isDaemon) watchNpmStart(() => resolve('SIGTERM'));
  });
}
