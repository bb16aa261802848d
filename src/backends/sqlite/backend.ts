// The embedded mode: one process, with its queue in memory and everything else in SQLite.

import type { Node } from '../../execution/node.ts';
import type { Backend } from '../../scheduling/backend.ts';
import { EmbeddedJobs } from '../../scheduling/jobs.ts';
import { Store } from './database.ts';
import { EmbeddedTenants } from './tenants.ts';

export async function openEmbedded(node: Node, dataDir: string): Promise<Backend> {
  const store = await Store.open(dataDir, node.log);
  try {
    const tenants = await EmbeddedTenants.load(store);
    const jobs = new EmbeddedJobs(node, store, tenants);
    await jobs.recover();
    return {
      jobs,
      tenants,
      checkReady: () => jobs.checkOpen(),
      drain: (graceMs) => jobs.drain(graceMs),
      close: () => store.close(),
    };
  } catch (error) {
    await store.close();
    throw error;
  }
}
