// What the suites of behaviour that every backend must have are built on. A suite is a function in a `*.suite.ts` file:
// a backend's test calls it with its own way to start a service.
import { afterAll, afterEach, beforeAll } from 'vitest';
import type { ServiceOptions } from '../../src/service/options.ts';
import { type Client, type Load, type TestService, until } from './service.ts';

/** Starts a service that holds nothing yet. `startService` is the embedded mode's. */
export type StartService = (options: Partial<ServiceOptions>) => Promise<TestService>;

export const ADMIN_KEY = 'the-admin-key-of-the-tests';

export type TenantClient = Client & { id: string; load(): Promise<Load> };

export interface Fixture {
  readonly admin: TestService;
  /** A new tenant, which is removed with its jobs when the test ends. */
  tenant(settings?: object): Promise<TenantClient>;
}

/** One service with keys and two workers, for all the tests of the enclosing `describe`. */
export function useService(start: StartService, options: Partial<ServiceOptions> = {}): Fixture {
  let admin: TestService;
  let made = 0;
  const tenants: string[] = [];
  beforeAll(async () => {
    admin = await start({ workers: 2, languages: ['lua5.4'], adminKey: ADMIN_KEY, ...options });
  });
  afterEach(async () => {
    for (const id of tenants.splice(0)) await admin.send('DELETE', `/v1/tenants/${id}`);
    await until(async () => (await admin.get<Load>('/v1/memory')).reservedBytes === 0);
  });
  afterAll(() => admin?.close());
  return {
    get admin() {
      return admin;
    },
    async tenant(settings = {}) {
      const id = `tenant-${++made}`;
      tenants.push(id);
      const client = await admin.tenant(id, settings);
      return Object.assign(client, { id, load: () => client.get<Load>(`/v1/tenants/${id}/memory`) });
    },
  };
}

/** The status and code of a refusal, as "409 job_ended"; of a success, the status alone. */
export function verdict({ status, body }: { status: number; body: unknown }): string {
  return status < 400 ? String(status) : `${status} ${(body as { code: string }).code}`;
}
