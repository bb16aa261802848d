// The cluster's `Tenants`. Nothing is cached, so a change made on one node holds for the next request on any.

import { setTimeout as delay } from 'node:timers/promises';
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import { Problem, quote } from '../../model/problem.ts';
import type { KeyInfo, KeyRecord, Tenant, TenantSettings, Tenants } from '../../model/tenant.ts';
import { MAX_KEYS_PER_TENANT, MAX_TENANTS } from '../../model/tenant.ts';
import type { Jobs } from '../../scheduling/jobs.ts';
import type { Context } from './context.ts';
import { checkFormat, debugFields, FORMAT, readTenant } from './records.ts';
import type { Fields } from './scripts.ts';

const REMOVALS_AT_A_TIME = 200;
const LEASE_PAUSE_MS = 5;

// As in `scripts/lib/keys.lua`. Every request reads these two, and a plain command costs Redis less than a script.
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

  constructor(context: Context, jobs: Jobs) {
    this.#context = context;
    this.#jobs = jobs;
  }

  get(id: string): Promise<Tenant | null> {
    const key = tenantKey(id);
    return this.#context.connection
      .read(key, async (redis) => (await redis.call('HGETALL', key)) as Fields)
      .then((fields) => readTenant(id, fields));
  }

  async list(): Promise<Tenant[]> {
    return (await this.#context.connection.run('tenant-list', {})).flatMap(
      ([id, fields]) => readTenant(id, fields) ?? [],
    );
  }

  async put(id: string, settings: TenantSettings): Promise<{ tenant: Tenant; created: boolean }> {
    const answer = await this.#context.connection.run('tenant-put', {
      id,
      settings: JSON.stringify(settings),
      createdAt: new Date().toISOString(),
      maxTenants: MAX_TENANTS,
      format: FORMAT,
    });
    if (answer[0] === 'closed') {
      throw new Problem(
        'conflict',
        `The tenant ${quote(id)} is being removed. If that was cut short, DELETE it again.`,
      );
    }
    if (answer[0] === 'too many') {
      throw new Problem('conflict', `The service has ${MAX_TENANTS} tenants, which is the most it can have.`);
    }
    return { tenant: readTenant(id, answer[1]) as Tenant, created: answer[0] === 'created' };
  }

  async remove(id: string): Promise<boolean> {
    const { connection } = this.#context;
    if (!(await connection.run('tenant-close', { id }))) return false;
    for (let state = 'unfinished'; state !== 'done'; ) {
      if (state === 'unfinished') {
        await this.#jobs.cancelAll(id);
        // A lease may be on its way back.
        await delay(LEASE_PAUSE_MS);
      }
      state = await connection.run('tenant-purge', { id, steps: REMOVALS_AT_A_TIME });
    }
    return true;
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<Tenant | null> {
    const tenant = readTenant(
      id,
      await this.#context.connection.run('tenant-configure', { id, fields: debugFields(options) }),
    );
    if (tenant !== null) await this.#jobs.configureAll(id, options);
    return tenant;
  }

  async addKey(key: KeyRecord): Promise<boolean> {
    const record = JSON.stringify({ format: FORMAT, ...key });
    const args = { id: key.id, tenant: key.tenant, record, maxKeys: MAX_KEYS_PER_TENANT };
    const verdict = await this.#context.connection.run('key-add', args);
    if (verdict !== 'too many') return verdict === 'stored';
    throw new Problem('conflict', `A tenant can have at most ${MAX_KEYS_PER_TENANT} keys. Revoke one first.`);
  }

  async findKey(keyId: string): Promise<KeyRecord | null> {
    const json = await this.#context.connection.read(`key ${keyId}`, (redis) => redis.hget(API_KEYS, keyId));
    return json === null ? null : readKey(json);
  }

  async listKeys(id: string): Promise<KeyInfo[]> {
    const keys = (await this.#context.connection.run('key-list', { tenant: id }))
      .map(readKey)
      .map((key) => ({ id: key.id, createdAt: key.createdAt }));
    return keys.sort((one, other) => (one.createdAt < other.createdAt ? -1 : 1));
  }

  async removeKey(id: string, keyId: string): Promise<boolean> {
    return (await this.#context.connection.run('key-remove', { tenant: id, id: keyId })) === 1;
  }
}
