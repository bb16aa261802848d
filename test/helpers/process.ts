// Starts `guardzone serve` as a process of its own, for tests that signal or kill it.
import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { Client } from './client.ts';

export type ServiceProcess = Client & {
  pid: number;
  /** All it has written so far, to either stream. */
  log(): string;
  /** Resolves with the exit code, or null if the signal itself ended it. */
  stop(signal: NodeJS.Signals): Promise<number | null>;
};

/** Call it inside a test: the process is killed when that ends. Rejects with its output if it does not start. */
export async function spawnService(
  args: string[],
  adminKey: string | null = null,
  nodeFlags: string[] = [],
): Promise<ServiceProcess> {
  const command = [...nodeFlags, packagePath('dist', 'src', 'cli', 'main.js'), 'serve', '--port', '0', ...args];
  const child = spawn(process.execPath, command, { env: adminKey === null ? {} : { GUARDZONE_ADMIN_KEY: adminKey } });
  const exited = new Promise<number | null>((resolve) => child.once('close', resolve));
  const stop = (signal: NodeJS.Signals): Promise<number | null> => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await stop('SIGKILL')));
  let log = '';
  const url = await new Promise<string>((resolve, reject) => {
    const read = (text: string): void => {
      log += text;
      const found = /listening at (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
      if (found !== undefined) resolve(found);
    };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', read);
    exited.then((code) => reject(new Error(`The service exited with ${code}: ${log}`)));
  });
  return Object.assign(new Client(url, adminKey), { pid: child.pid as number, log: () => log, stop });
}
