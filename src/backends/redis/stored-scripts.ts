// The cluster's stored scripts. Each change gives the tenant a new stamp, which a node reads as it reads tenants and keys,
// so a call of a stored script costs Redis nothing of its own, however many scripts are called.
import { randomUUID } from 'node:crypto';
import { asBuffer } from '../../../workers/contents.ts';
import { JOB_STATUSES } from '../../model/job.ts';
import type { JobRequest } from '../../model/request.ts';
import type { AddedVersion, DraftVersion, Scripts, ScriptVersion } from '../../model/script.ts';
import { LAST_USE_MS, noRoom, roomFor, splitScriptName } from '../../model/script.ts';
import type { EncodedRequest } from '../../model/stored-request.ts';
import { type Tenant, tenantRemoved } from '../../model/tenant.ts';
import { VersionCache } from '../../scheduling/version-cache.ts';
import { SerialTasks } from '../../support/serial-tasks.ts';
import type { Connection } from './connection.ts';
import { RecentReads, seenByAll } from './recent-reads.ts';
import { checkFormat, FORMAT, readRequest } from './records.ts';
import type { StoredRequest } from './scripts.ts';

const RELEASES_AT_A_TIME = 200;

// As in `scripts/lib/keys.lua`. A plain command costs Redis less than a script.
const accountKey = (tenant: string): string => `guardzone:account:${tenant}`;
const scriptsKey = (tenant: string): string => `guardzone:scripts:${tenant}`;
const scriptKey = (tenant: string, id: string): string => `guardzone:script:${tenant}:${id}`;
const setupKey = (tenant: string, key: string): string => `guardzone:setup:${tenant}:${key}`;

const parse = (json: string): ScriptVersion => JSON.parse(json);

/** Drops the deleted versions that no job can need. */
export async function releaseVersions(connection: Connection): Promise<void> {
  const args = { statuses: JOB_STATUSES, steps: RELEASES_AT_A_TIME, lastUseMs: LAST_USE_MS };
  while (await connection.run('version-release', args));
}

export class RedisScripts implements Scripts {
  readonly #connection: Connection;
  readonly #stamps: RecentReads<string | null>;
  readonly #cache = new VersionCache((tenant, name) => this.#read(tenant, name));
  readonly #largeReads = new SerialTasks();

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#stamps = new RecentReads((id) => connection.use((redis) => redis.hget(accountKey(id), 'scriptsStamp')));
  }

  async find(tenant: string, name: string): Promise<ScriptVersion | null> {
    const stamp = await this.#stamps.get(tenant);
    return stamp === null ? null : this.#cache.find(tenant, name, stamp);
  }

  async list(tenant: string): Promise<ScriptVersion[]> {
    const read = (): Promise<string[]> => this.#connection.use((redis) => redis.hvals(scriptsKey(tenant)));
    const latest = await this.#largeReads.run(`list ${tenant}`, read);
    return latest.map(parse).sort((one, other) => (one.id < other.id ? -1 : 1));
  }

  async versions(tenant: string, id: string): Promise<ScriptVersion[]> {
    const { last: _, ...byNumber } = await this.#connection.use((redis) => redis.hgetall(scriptKey(tenant, id)));
    // An object lists whole numbers in their order.
    return Object.values(byNumber).map(parse);
  }

  async setupRequest(tenant: string, key: string): Promise<JobRequest | null> {
    const read = (): Promise<(Buffer | null)[]> =>
      this.#connection.use((redis) =>
        redis.hmgetBuffer(setupKey(tenant, key), 'format', 'source', 'sourceType', 'rest'),
      );
    const [format = null, ...request] = await this.#largeReads.run(`setup ${tenant}`, read);
    if (format === null) return null;
    checkFormat(String(format));
    return readRequest(request as StoredRequest);
  }

  async add(tenant: Tenant, draft: DraftVersion, { source, restJson }: EncodedRequest): Promise<AddedVersion> {
    const { id, key, fingerprint, storedBytes } = draft;
    const isText = typeof source === 'string';
    const args = {
      tenant: tenant.id,
      id,
      key,
      fingerprint,
      bytes: storedBytes,
      room: roomFor(tenant, draft),
      sourceType: isText ? 'text' : 'bytes',
      stamp: randomUUID(),
      format: String(FORMAT),
    };
    const bytes = [JSON.stringify(draft), isText ? source : asBuffer(source), restJson];
    const answer = await seenByAll(this.#connection.run('version-add', args, ...bytes));
    if (answer[0] === 'no tenant') throw tenantRemoved(tenant.id);
    if (answer[0] === 'full') throw noRoom(tenant, draft, JSON.parse(answer[1]));
    return { version: parse(answer[1]), created: answer[0] === 'created' };
  }

  async remove(tenant: string, name: string): Promise<boolean> {
    const [id, version] = splitScriptName(name);
    const args = { tenant, id, version: version ?? undefined, stamp: randomUUID(), lastUseMs: LAST_USE_MS };
    return (await seenByAll(this.#connection.run('version-remove', args))) > 0;
  }

  async hold(tenant: string, key: string): Promise<ScriptVersion | null> {
    const json = await this.#connection.run('version-hold', { tenant, key, lastUseMs: LAST_USE_MS });
    return json === null ? null : parse(json);
  }

  async #read(tenant: string, name: string): Promise<ScriptVersion | null> {
    const [id, version] = splitScriptName(name);
    const json = await this.#connection.use((redis) =>
      version === null ? redis.hget(scriptsKey(tenant), id) : redis.hget(scriptKey(tenant, id), String(version)),
    );
    return json === null ? null : parse(json);
  }
}
