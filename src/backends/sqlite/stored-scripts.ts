// Stored scripts in SQLite, as the main thread uses them.
import { IDS_PER_MS, sequenceOf } from '../../model/ids.ts';
import { Problem } from '../../model/problem.ts';
import type { JobRequest } from '../../model/request.ts';
import type { AddedVersion, DraftVersion, Scripts, ScriptVersion } from '../../model/script.ts';
import { noRoom, roomFor } from '../../model/script.ts';
import { decodeRequest, type EncodedRequest } from '../../model/stored-request.ts';
import { type Tenant, tenantRemoved } from '../../model/tenant.ts';
import type { ActiveJobs } from '../../scheduling/active-jobs.ts';
import { VersionCache } from '../../scheduling/version-cache.ts';
import type { DatabaseThread } from './database.ts';
import type { SqliteTenants } from './tenants.ts';

const RELEASE_EVERY_MS = 1000;

const nowSeq = (): number => Date.now() * IDS_PER_MS;

export class SqliteScripts implements Scripts {
  readonly #database: DatabaseThread;
  readonly #tenants: SqliteTenants;
  readonly #cache: VersionCache;
  /** Until its scripts change, a tenant's object is its own stamp. So a new tenant with an old id has a new one. */
  readonly #stamps = new WeakMap<Tenant, object>();

  constructor(database: DatabaseThread, tenants: SqliteTenants) {
    this.#database = database;
    this.#tenants = tenants;
    this.#cache = new VersionCache((tenant, name) => database.read('scriptVersion', tenant, name));
  }

  find(id: string, name: string): Promise<ScriptVersion | null> {
    const tenant = this.#tenants.find(id);
    return tenant === null ? Promise.resolve(null) : this.#cache.find(id, name, this.#stamps.get(tenant) ?? tenant);
  }

  list(tenant: string): Promise<ScriptVersion[]> {
    return this.#database.read('scriptVersions', tenant, null);
  }

  versions(tenant: string, id: string): Promise<ScriptVersion[]> {
    return this.#database.read('scriptVersions', tenant, id);
  }

  async setupRequest(tenant: string, key: string): Promise<JobRequest | null> {
    const request = await this.#database.read('setupRequest', tenant, key);
    return request && decodeRequest(request);
  }

  async add(tenant: Tenant, draft: DraftVersion, request: EncodedRequest): Promise<AddedVersion> {
    const added = await this.#database.write('addScriptVersion', tenant.id, draft, request, roomFor(tenant, draft));
    if (added === 'no tenant') throw tenantRemoved(tenant.id);
    if ('held' in added) throw noRoom(tenant, draft, added.held);
    this.#noteChange(tenant.id);
    return added;
  }

  async remove(tenant: string, name: string): Promise<boolean> {
    const wasThere = await this.#database.makeRoom('removeScript', tenant, name, nowSeq());
    if (wasThere) this.#noteChange(tenant);
    return wasThere;
  }

  hold(tenant: string, key: string): Promise<ScriptVersion | null> {
    return this.#database.write('holdScriptVersion', tenant, key, nowSeq());
  }

  /** From now until the database is closed, drops the deleted versions that no job can need. */
  keepReleasing(active: ActiveJobs): void {
    const release = async (): Promise<void> => {
      try {
        await this.#release(active);
      } catch (error) {
        // A store that fails has been logged, and is tried again.
        if (!(error instanceof Problem)) throw error;
        if (error.code === 'shutting_down') return;
      }
      timer.refresh();
    };
    const timer = setTimeout(release, RELEASE_EVERY_MS).unref();
  }

  async #release(active: ActiveJobs): Promise<void> {
    for (const tenant of await this.#database.read('tenantsWithUnneededScripts', nowSeq())) {
      // A job whose caller waits may be stored only at its end.
      const oldestSeq = active.of(tenant).reduce((seq, { id }) => Math.min(seq, sequenceOf(id)), nowSeq());
      while (await this.#database.makeRoom('releaseScriptsStep', tenant, oldestSeq));
    }
  }

  #noteChange(id: string): void {
    const tenant = this.#tenants.find(id);
    if (tenant !== null) this.#stamps.set(tenant, {});
  }
}
