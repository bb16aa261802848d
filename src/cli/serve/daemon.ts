// The parent's half of `--daemon`. Node cannot fork, so `detached.ts` is started in a new session and sent the options.
import { fork } from 'node:child_process';
import { packagePath } from '../../../sandboxes/paths.ts';
import type { ServeOptions } from './flags.ts';

/** The one message that the daemon sends. */
export type Verdict = { url: string } | { failure: string };

/** Resolves once the service is ready. Otherwise it rejects with the reason, once the daemon is gone. */
export async function startDaemon(options: ServeOptions): Promise<void> {
  const stream = options.noClose ? 'inherit' : 'ignore';
  const daemon = fork(packagePath('dist', 'src', 'cli', 'serve', 'detached.js'), {
    detached: true,
    cwd: options.noChdir ? undefined : '/',
    stdio: [stream, stream, stream, 'ipc'],
  });
  const url = await new Promise<string>((resolve, reject) => {
    let failure: string | undefined;
    daemon.on('error', reject);
    daemon.once('message', (verdict: Verdict) => {
      if ('url' in verdict) resolve(verdict.url);
      else failure = verdict.failure;
    });
    daemon.once('close', (code, signal) => {
      const end = signal === null ? `exited with ${code}` : `was ended by ${signal}`;
      reject(new Error(failure ?? `The daemon ${end} before it was ready. With --no-close you would see its output.`));
    });
    daemon.send(options);
  });
  if (daemon.connected) daemon.disconnect();
  daemon.unref();
  // With --no-close, standard output is the log: it has said this already, and takes only JSON.
  if (!options.noClose) console.log(`Guardzone is listening at ${url} (pid ${daemon.pid}).`);
}
