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
  readonly #spentUntilMs = new Map<string, number>();
  /** By tenant, while it has a change under way. */
  readonly #lastChanges = new Map<string, Promise<unknown>>();

  private constructor(database: DatabaseThread, tenants: Tenant[], keys: KeyRecord[]) {
    this.#database = database;
    this.#tenants = new Map(tenants.map((tenant) => [tenant.id, tenant]));
    this.#keys = new Map(keys.map((key) => [key.id, key]));
  }

  static async load(database: DatabaseThread): Promise<SqliteTenants> {
    const tenants = new SqliteTenants(database, await database.read('tenants'), await database.read('keys'));
    if (tenants.find(DEFAULT_TENANT) === null) await tenants.put(DEFAULT_TENANT, completeSettings({}));
    return tenants;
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

  /** Keys go first and the tenant's own row last, so a crash half way leaves a tenant that can be removed again. */
  remove(id: string): Promise<boolean> {
    return this.#inTurn(id, async () => {
      const tenant = this.find(id);
      if (tenant === null) return false;
      await this.#removeKeys(this.#keysOf(id).map((key) => key.id));
      this.#tenants.delete(id);
      this.#spentUntilMs.delete(id);
      try {
        await this.jobs?.cancelAll(id);
        this.jobs?.dispatcher.forget(id);
        while (!(await this.#database.write('removeTenantStep', id)));
      } catch (error) {
        this.#tenants.set(id, tenant);
        throw error;
      }
      return true;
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
    await this.#removeKeys([keyId]);
    return true;
  }

  #keysOf(id: string): KeyRecord[] {
    return [...this.#keys.values()].filter((key) => key.tenant === id);
  }

  async #removeKeys(keyIds: string[]): Promise<void> {
    await this.#database.write('removeKeys', keyIds);
    for (const keyId of keyIds) this.#keys.delete(keyId);
  }

  async #save(tenant: Tenant): Promise<void> {
    await this.#database.write('saveTenant', tenant);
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
