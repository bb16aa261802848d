// Tenants and keys in memory, written through to the store. Memory changes only after the commit.
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import { Problem } from '../../model/problem.ts';
import type { KeyInfo, KeyRecord, Tenant, TenantSettings, Tenants } from '../../model/tenant.ts';
import { completeSettings, DEFAULT_TENANT, MAX_KEYS_PER_TENANT, MAX_TENANTS } from '../../model/tenant.ts';
import type { Jobs } from '../../scheduling/jobs.ts';
import type { DatabaseThread } from './database.ts';

export class SqliteTenants implements Tenants {
  /** How a change to a tenant reaches its jobs. */
  jobs: Jobs | null = null;
  readonly #database: DatabaseThread;
  readonly #tenants: Map<string, Tenant>;
  readonly #keys: Map<string, KeyRecord>;
  /** Those that are gone, and still have jobs in the store. */
  readonly #removals: Set<string>;
  readonly #spentUntilMs = new Map<string, number>();
  /** By tenant, while it has a change under way. */
  readonly #lastChanges = new Map<string, Promise<unknown>>();

  private constructor(database: DatabaseThread, tenants: Tenant[], keys: KeyRecord[], removals: string[]) {
    this.#removals = new Set(removals);
    this.#database = database;
    this.#tenants = new Map(tenants.map((tenant) => [tenant.id, tenant]));
    this.#keys = new Map(keys.map((key) => [key.id, key]));
  }

  static async load(database: DatabaseThread): Promise<SqliteTenants> {
    const stored = await Promise.all([database.read('tenants'), database.read('keys'), database.read('removals')]);
    const tenants = new SqliteTenants(database, ...stored);
    await tenants.resumeRemovals();
    if (tenants.find(DEFAULT_TENANT) === null) await tenants.put(DEFAULT_TENANT, completeSettings({}));
    return tenants;
  }

  /** Finishes those that a crash or a failing disk cut short. One that fails again is left for the next call. */
  async resumeRemovals(): Promise<void> {
    await Promise.allSettled([...this.#removals].map((id) => this.#inTurn(id, () => this.#finishRemoval(id))));
  }

  find(id: string): Tenant | null {
    return this.#tenants.get(id) ?? null;
  }

  /** As `JobStore.spendRate`. A restart forgets it. */
  spendRate(id: string, costMs: number, burstMs: number): boolean {
    const nowMs = performance.now();
    const spentUntilMs = Math.max(this.#spentUntilMs.get(id) ?? 0, nowMs) + costMs;
    if (spentUntilMs > nowMs + burstMs) return false;
    if (this.#tenants.has(id)) this.#spentUntilMs.set(id, spentUntilMs);
    return true;
  }

  async get(id: string): Promise<Tenant | null> {
    return this.find(id);
  }

  async list(): Promise<Tenant[]> {
    return [...this.#tenants.values()].sort((one, other) => (one.id < other.id ? -1 : 1));
  }

  put(id: string, settings: TenantSettings): Promise<{ tenant: Tenant; created: boolean }> {
    return this.#inTurn(id, async () => {
      await this.#finishRemoval(id);
      const old = this.find(id);
      if (old === null && this.#tenants.size >= MAX_TENANTS) {
        throw new Problem('conflict', `The service has ${MAX_TENANTS} tenants, which is the most it can have.`);
      }
      const tenant = {
        id,
        ...settings,
        debug: old?.debug ?? {},
        createdAt: old?.createdAt ?? new Date().toISOString(),
      };
      await this.#save(tenant);
      this.jobs?.dispatcher.dispatch();
      return { tenant, created: old === null };
    });
  }

  /** The tenant and its keys go in one commit, which also notes that its jobs are to follow. */
  remove(id: string): Promise<boolean> {
    return this.#inTurn(id, async () => {
      if (this.#tenants.has(id)) {
        await this.#database.makeRoom('removeTenant', id);
        this.#removals.add(id);
        this.#tenants.delete(id);
        this.#spentUntilMs.delete(id);
        for (const key of this.#keysOf(id)) this.#keys.delete(key.id);
      }
      return this.#finishRemoval(id);
    });
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<Tenant | null> {
    const tenant = await this.#inTurn(id, async () => {
      const old = this.find(id);
      if (old === null) return null;
      const changed = { ...old, debug: { ...old.debug, ...options } };
      await this.#save(changed);
      return changed;
    });
    // Its turn is over, so a job that is slow to answer holds up no other change.
    if (tenant !== null) await this.jobs?.configureAll(id, options);
    return tenant;
  }

  addKey(key: KeyRecord): Promise<boolean> {
    return this.#inTurn(key.tenant, async () => {
      if (this.find(key.tenant) === null) return false;
      if (this.#keysOf(key.tenant).length >= MAX_KEYS_PER_TENANT) {
        throw new Problem('conflict', `A tenant can have at most ${MAX_KEYS_PER_TENANT} keys. Revoke one first.`);
      }
      await this.#database.write('saveKey', key);
      this.#keys.set(key.id, key);
      return true;
    });
  }

  async findKey(keyId: string): Promise<KeyRecord | null> {
    return this.#keys.get(keyId) ?? null;
  }

  async listKeys(id: string): Promise<KeyInfo[]> {
    return this.#keysOf(id).map((key) => ({ id: key.id, createdAt: key.createdAt }));
  }

  /** Revoking does not wait its turn: it must not queue behind the removal of a large tenant. */
  async removeKey(id: string, keyId: string): Promise<boolean> {
    if (this.#keys.get(keyId)?.tenant !== id) return false;
    await this.#database.makeRoom('removeKey', keyId);
    this.#keys.delete(keyId);
    return true;
  }

  #keysOf(id: string): KeyRecord[] {
    return [...this.#keys.values()].filter((key) => key.tenant === id);
  }

  /** False if none was under way. */
  async #finishRemoval(id: string): Promise<boolean> {
    if (!this.#removals.has(id)) return false;
    await this.jobs?.cancelAll(id);
    this.jobs?.dispatcher.forget(id);
    while (!(await this.#database.makeRoom('removeTenantStep', id)));
    return this.#removals.delete(id);
  }

  async #save(tenant: Tenant): Promise<void> {
    // A shorter retention is a way to empty a full disk.
    if (this.#tenants.has(tenant.id)) await this.#database.makeRoom('saveTenant', tenant);
    else await this.#database.write('saveTenant', tenant);
    this.#tenants.set(tenant.id, tenant);
  }

  /** A tenant's changes run in turn, because each reads memory, waits for the store, and then writes memory. */
  #inTurn<Value>(id: string, change: () => Promise<Value>): Promise<Value> {
    const result = (this.#lastChanges.get(id) ?? Promise.resolve()).then(change);
    const over: Promise<unknown> = Promise.allSettled([result]).then(() => {
      if (this.#lastChanges.get(id) === over) this.#lastChanges.delete(id);
    });
    this.#lastChanges.set(id, over);
    return result;
  }
}
