// Starts the servers that the suites and the soak put under load. Each is a process of its own on a loopback port.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../sandboxes/paths.ts';
import type { ServiceOptions } from '../../src/service/options.ts';

export interface Server {
  url: string;
  process: ChildProcess;
  stop(): Promise<void>;
}

/** Each server module sends its URL when it listens, and exits when this process lets go of it. `checkout` has another build. */
export async function launch(
  name: 'echo' | 'plain' | 'guardzone',
  options: Partial<ServiceOptions> = {},
  checkout = packagePath(),
): Promise<Server> {
  const folder = await mkdtemp(join(tmpdir(), 'guardzone-bench-'));
  // The log goes to a file, as it would in service, so that its cost is counted.
  const log = await open(join(folder, 'log'), 'w');
  const settings = JSON.stringify({ port: 0, dataDir: join(folder, 'data'), ...options });
  const child = fork(join(checkout, 'dist', 'bench', 'servers', `${name}.js`), [settings], {
    stdio: ['ignore', log.fd, 2, 'ipc'],
  });
  const exited = once(child, 'exit');
  async function stop(): Promise<void> {
    if (child.connected) child.disconnect();
    await exited;
    await log.close();
    await rm(folder, { recursive: true, force: true });
  }
  const [url] = await Promise.race([once(child, 'message'), exited]);
  if (typeof url === 'string') return { url, process: child, stop };
  await stop();
  throw new Error(`The ${name} server exited with ${url} before it listened.`);
}

/** The most resident memory that it has had. */
export function peakMiB({ process }: Server): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${process.pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** Starting up leaves a peak of its own. This lowers it to the present size, and gives that. */
export function resetPeakMiB(server: Server): number {
  writeFileSync(`/proc/${server.process.pid}/clear_refs`, '5');
  return peakMiB(server);
}
