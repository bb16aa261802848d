// Who is calling, and whether a route is open to them.
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { FastifyRequest } from 'fastify';
import { hashKey, keyIdOf, sameHash } from '../model/keys.ts';
import { Problem, quote } from '../model/problem.ts';
import { DEFAULT_TENANT, type Tenants } from '../model/tenant.ts';

/** `tenant` is any key but the metrics key; `metrics` is that one or the admin key. */
export type Access = 'public' | 'tenant' | 'metrics' | 'admin';

export interface Caller {
  /** Whose jobs it submits. */
  readonly tenant: string;
  /** May reach every tenant. */
  readonly admin: boolean;
}

export interface AccessOptions {
  /** Null makes the service open. */
  adminKey: string | null;
  metricsKey: string | null;
  /** An open service may be reached over the network. */
  allowAnonymous: boolean;
  /** More names under which an open service answers. */
  allowedHosts: readonly string[];
}

const ADMIN: Caller = { tenant: DEFAULT_TENANT, admin: true };
/** For routes that are about no tenant. No tenant has this id. */
export const NOBODY: Caller = { tenant: '', admin: false };

const BEARER = /^Bearer +(\S+) *$/i;
const AUTHORITY = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::(\d+))?$/;

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

function splitAuthority(authority: string): { name: string; port: string } {
  const [, address, name, port = ''] = AUTHORITY.exec(authority.toLowerCase()) ?? [];
  return { name: address ?? name ?? '', port };
}

export class Gate {
  readonly #tenants: Tenants;
  readonly #isInvited: (origin: string) => boolean;
  readonly #adminHash: string | null;
  readonly #metricsHash: string | null;
  readonly #allowAnonymous: boolean;
  readonly #hosts: Set<string>;
  /** Nearly every request has the same `Host` as the one before. */
  #lastGoodHost: string | null = null;

  /** `isInvited` says whether the operator lets in pages on another origin. */
  constructor(tenants: Tenants, options: AccessOptions, isInvited: (origin: string) => boolean) {
    const { adminKey, metricsKey, allowAnonymous, allowedHosts } = options;
    this.#tenants = tenants;
    this.#isInvited = isInvited;
    this.#adminHash = adminKey === null ? null : hashKey(adminKey);
    this.#metricsHash = metricsKey === null ? null : hashKey(metricsKey);
    this.#allowAnonymous = allowAnonymous;
    const names = allowAnonymous ? [...allowedHosts, hostname()] : allowedHosts;
    this.#hosts = new Set(names.map((name) => splitAuthority(name).name).filter((name) => name !== ''));
  }

  /** Only a tenant's key has to be waited for. */
  admit({ headers }: FastifyRequest, access: Access): Caller | Promise<Caller> {
    if (this.#adminHash === null) {
      this.#checkBrowser(headers.host, headers.origin);
      return ADMIN;
    }
    if (access === 'public') return NOBODY;
    const key = BEARER.exec(headers.authorization ?? '')?.[1];
    if (key === undefined) throw new Problem('unauthorized', 'Send a key in the header "Authorization: Bearer KEY".');
    const hash = hashKey(key);
    if (sameHash(hash, this.#adminHash)) return ADMIN;
    if (this.#metricsHash !== null && sameHash(hash, this.#metricsHash)) {
      if (access === 'metrics') return NOBODY;
      throw new Problem('forbidden', 'The metrics key reaches only /metrics.');
    }
    return this.#admitTenant(keyIdOf(key), hash, access);
  }

  async #admitTenant(keyId: string | null, hash: string, access: Access): Promise<Caller> {
    const record = keyId === null ? null : await this.#tenants.findKey(keyId);
    if (record === null || !sameHash(hash, record.hash)) {
      throw new Problem('unauthorized', 'The key is not known, or has been revoked.');
    }
    if (access === 'tenant') return { tenant: record.tenant, admin: false };
    throw new Problem(
      'forbidden',
      `This route takes the admin key${access === 'metrics' ? ' or the metrics key' : ''}.`,
    );
  }

  /**
   * An open service trusts whoever can reach it, which includes every page in a local browser. A page on another site
   * shows itself in `Origin`; one that has pointed its own DNS name at us shows itself in `Host`.
   */
  #checkBrowser(host: string | undefined, origin: string | undefined): void {
    if (host !== undefined && host !== this.#lastGoodHost) {
      if (!this.#isOurs(splitAuthority(host).name)) {
        const advice = 'Name it in --allowed-hosts, or set GUARDZONE_ADMIN_KEY.';
        throw new Problem('foreign_host', `A service without keys does not answer to Host ${quote(host)}. ${advice}`);
      }
      this.#lastGoodHost = host;
    }
    if (origin === undefined || this.#isInvited(origin)) return;
    const from = splitAuthority(/^https?:\/\/(.*)$/.exec(origin)?.[1] ?? '');
    const to = splitAuthority(host ?? '');
    const sameName = from.name === to.name || (isLoopback(from.name) && isLoopback(to.name));
    if (from.name !== '' && sameName && from.port === to.port) return;
    const detail = `A service without keys does not answer pages from Origin ${quote(origin)}.`;
    throw new Problem('foreign_origin', `${detail} Name it in --cors-origins.`);
  }

  #isOurs(name: string): boolean {
    return isLoopback(name) || this.#hosts.has(name) || (this.#allowAnonymous && isIP(name) !== 0);
  }
}
