// All that the routes know about where jobs and tenants are kept. The embedded mode is one implementation.
import type { Node } from './jobs/node.ts';
import type { Jobs } from './jobs/types.ts';
import type { Tenants } from './tenants/types.ts';

export interface Backend {
  readonly jobs: Jobs;
  readonly tenants: Tenants;
  /** Throws the 503 problem that a new job would get now. */
  checkReady(): void;
  /**
   * Refuses new jobs, gives running ones `graceMs` to end, keeps the others for the next start, and lets every waiting
   * caller go. Reading still works afterwards.
   */
  drain(graceMs: number): Promise<void>;
  close(): Promise<void>;
}

/** Opens a backend that runs its share of the jobs on `node`. */
export type OpenBackend = (node: Node) => Promise<Backend>;
