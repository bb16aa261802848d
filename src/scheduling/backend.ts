// All that the routes know about where jobs and tenants are kept.
import type { Tenants } from '../model/tenant.ts';
import type { Jobs } from './jobs.ts';

export interface Backend {
  readonly jobs: Jobs;
  readonly tenants: Tenants;
  /** After `jobs.drain`. */
  close(): Promise<void>;
}
