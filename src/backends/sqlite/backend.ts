// The embedded mode: one process, with its queue in memory and everything else in SQLite.
import type { Node } from '../../execution/node.ts';
import type { Backend } from '../../scheduling/backend.ts';
import { Jobs } from '../../scheduling/jobs.ts';
import { DatabaseThread } from './database.ts';
import { SqliteJobStore } from './job-store.ts';
import { SqliteScripts } from './stored-scripts.ts';
import { SqliteTenants } from './tenants.ts';

export async function openSqlite(node: Node, dataDir: string): Promise<Backend> {
  const database = await DatabaseThread.open(dataDir, node.log);
  try {
    const tenants = await SqliteTenants.load(database);
    const scripts = new SqliteScripts(database, tenants);
    const store = new SqliteJobStore(database, tenants, scripts);
    const jobs = new Jobs(node, store, await database.read('lastSequence'));
    tenants.jobs = jobs;
    database.onHealthChange = () => {
      jobs.dispatcher.storeChanged();
      if (database.problem === null) void tenants.resumeRemovals();
    };
    await store.recover(node, jobs.dispatcher);
    scripts.keepReleasing(jobs.dispatcher.active);
    return { jobs, scripts, tenants, close: () => database.close() };
  } catch (error) {
    await database.close();
    throw error;
  }
}
