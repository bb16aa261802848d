// The cluster's `Tenants`. A change that one node has acknowledged holds for the next request on any.

import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import { Problem, quote } from '../../model/problem.ts';
import type { KeyInfo, KeyRecord, Tenant, TenantSettings, Tenants } from '../../model/tenant.ts';
import { MAX_KEYS_PER_TENANT, MAX_TENANTS } from '../../model/tenant.ts';
import type { Jobs } from '../../scheduling/jobs.ts';
import type { Context } from './context.ts';
import { RecentReads, seenByAll } from './recent-reads.ts';
import { checkFormat, debugFields, FORMAT, readTenant } from './records.ts';
import type { Answers, Fields } from './scripts.ts';
import { finishRemoval } from './tenant-removal.ts';

// As in `scripts/lib/keys.lua`. A plain command costs Redis less than a script.
const API_KEYS = 'guardzone:keys';
const tenantKey = (id: string): string => `guardzone:tenant:${id}`;

function readKey(json: string): KeyRecord {
  const { format, ...key }: KeyRecord & { format: number } = JSON.parse(json);
  checkFormat(format);
  return key;
}

export class RedisTenants implements Tenants {
  readonly #context: Context;
  readonly #jobs: Jobs;
  readonly #tenants: RecentReads<Tenant | null>;
  readonly #keys: RecentReads<KeyRecord | null>;

  constructor(context: Context, jobs: Jobs) {
    this.#context = context;
    this.#jobs = jobs;
    const { connection } = context;
    this.#tenants = new RecentReads(async (id) =>
      readTenant(id, (await connection.use((redis) => redis.call('HGETALL', tenantKey(id)))) as Fields),
    );
    this.#keys = new RecentReads(async (id) => {
      const json = await connection.use((redis) => redis.hget(API_KEYS, id));
      return json === null ? null : readKey(json);
    });
  }

  get(id: string): Promise<Tenant | null> {
    return this.#tenants.get(id);
  }

  async list(): Promise<Tenant[]> {
    return (await this.#context.connection.run('tenant-list', {})).flatMap(
      ([id, fields]) => readTenant(id, fields) ?? [],
    );
  }

  async put(id: string, settings: TenantSettings): Promise<{ tenant: Tenant; created: boolean }> {
    const { problem } = this.#context.connection;
    const answer = await this.#change('tenant-put', {
      id,
      isFull: problem !== null,
      settings: JSON.stringify(settings),
      createdAt: new Date().toISOString(),
      maxTenants: MAX_TENANTS,
      format: FORMAT,
    });
    if (answer[0] === 'full') throw problem;
    if (answer[0] === 'closed') throw new Problem('conflict', `The tenant ${quote(id)} is being removed.`);
    if (answer[0] === 'too many') {
      throw new Problem('conflict', `The service has ${MAX_TENANTS} tenants, which is the most it can have.`);
    }
    return { tenant: readTenant(id, answer[1]) as Tenant, created: answer[0] === 'created' };
  }

  async remove(id: string): Promise<boolean> {
    const { connection } = this.#context;
    if (!(await this.#change('tenant-close', { id, silenceMs: connection.timings.silenceMs }))) return false;
    await finishRemoval(connection, this.#jobs, id);
    return seenByAll(Promise.resolve(true));
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<Tenant | null> {
    const tenant = readTenant(id, await this.#change('tenant-configure', { id, fields: debugFields(options) }));
    if (tenant !== null) await this.#jobs.configureAll(id, options);
    return tenant;
  }

  async addKey(key: KeyRecord): Promise<boolean> {
    const record = JSON.stringify({ format: FORMAT, ...key });
    const args = { id: key.id, tenant: key.tenant, record, maxKeys: MAX_KEYS_PER_TENANT };
    const verdict = await this.#change('key-add', args);
    if (verdict !== 'too many') return verdict === 'stored';
    throw new Problem('conflict', `A tenant can have at most ${MAX_KEYS_PER_TENANT} keys. Revoke one first.`);
  }

  findKey(keyId: string): Promise<KeyRecord | null> {
    return this.#keys.get(keyId);
  }

  async listKeys(id: string): Promise<KeyInfo[]> {
    const keys = (await this.#context.connection.run('key-list', { tenant: id }))
      .map(readKey)
      .map((key) => ({ id: key.id, createdAt: key.createdAt }));
    return keys.sort((one, other) => (one.createdAt < other.createdAt ? -1 : 1));
  }

  async removeKey(id: string, keyId: string): Promise<boolean> {
    return (await this.#change('key-remove', { tenant: id, id: keyId })) === 1;
  }

  #change<Name extends keyof Answers>(script: Name, args: object): Promise<Answers[Name]> {
    return seenByAll(this.#context.connection.run(script, args));
  }
}
