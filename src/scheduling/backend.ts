// All that the routes know about where jobs, scripts and tenants are kept.
import type { Scripts } from '../model/script.ts';
import type { Tenants } from '../model/tenant.ts';
import type { Jobs } from './jobs.ts';

export interface Backend {
  readonly jobs: Jobs;
  readonly scripts: Scripts;
  readonly tenants: Tenants;
  /** After `jobs.drain`. */
  close(): Promise<void>;
}
