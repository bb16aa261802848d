// Starts the real service in this process: on a loopback port, with real workers and a data folder of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { ServiceOptions } from '../../src/service/options.ts';
import { createService, type Service } from '../../src/service/service.ts';
import { Client } from './client.ts';

export * from './client.ts';

export function temporaryFolder(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), 'guardzone-test-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** A folder that is removed when the running test ends, after whatever the test starts later has been stopped. */
export function folderForTest(): string {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

/** A client with the admin key, if there is one. `runnerUrl` is that of the node that runs jobs, if this one does not. */
export type TestService = Client & { service: Service; runnerUrl?: string; close(): Promise<void> };

/** Name the `languages` that a test needs, and it starts sooner. A `dataDir` that is given is not removed. */
export async function startService(options: Partial<ServiceOptions> = {}): Promise<TestService> {
  const folder = temporaryFolder();
  try {
    const defaults = { port: 0, workers: 1, graceMs: 0, logLevel: 'silent', memoryBudgetBytes: 2 ** 30 } as const;
    const service = await createService({ ...defaults, dataDir: folder.path, ...options });
    const close = (): Promise<void> => service.close().finally(folder.remove);
    return Object.assign(new Client(await service.listen(), service.options.adminKey), { service, close });
  } catch (error) {
    folder.remove();
    throw error;
  }
}

/** A service that is closed when the running test ends. */
export async function serviceForTest(options: Partial<ServiceOptions> = {}): Promise<TestService> {
  const service = await startService(options);
  onTestFinished(service.close);
  return service;
}
