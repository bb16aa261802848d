// Tenants and their keys, as the routes see them.
import type { LiveOptions } from '../../sandboxes/allocator/types.ts';

/** Always exists. The admin key, and everyone in an open service, runs jobs as this tenant. */
export const DEFAULT_TENANT = 'default';
export const MAX_TENANTS = 10_000;
export const MAX_KEYS_PER_TENANT = 100;

export interface TenantSettings {
  budgetBytes: number;
  maxJobBytes: number;
  maxTimeMs: number;
  maxQueued: number;
  maxQueuedBytes: number;
  retentionMs: number;
  retentionBytes: number;
}

export interface Tenant extends TenantSettings {
  id: string;
  /** What its jobs run with, unless their own request says otherwise. */
  debug: Partial<LiveOptions>;
  createdAt: string;
}

/** What may be shown of a key. */
export interface KeyInfo {
  id: string;
  createdAt: string;
}

/** A key as it is stored. */
export interface KeyRecord extends KeyInfo {
  tenant: string;
  /** SHA-256 of the whole key, in hexadecimal. */
  hash: string;
}

/** A method answers null or false if there is no such tenant or key. A change is durable when its promise resolves. */
export interface Tenants {
  get(id: string): Promise<Tenant | null>;
  /** In the order of their ids. */
  list(): Promise<Tenant[]>;
  /** Replaces the settings, and keeps the keys and debug options. */
  put(id: string, settings: TenantSettings): Promise<{ tenant: Tenant; created: boolean }>;
  /** Also revokes its keys, and cancels and removes its jobs. */
  remove(id: string): Promise<boolean>;
  /** Reaches its queued, running and later jobs. */
  configure(id: string, options: Partial<LiveOptions>): Promise<Tenant | null>;
  /** False if the key's tenant does not exist. */
  addKey(key: KeyRecord): Promise<boolean>;
  findKey(keyId: string): Promise<KeyRecord | null>;
  listKeys(id: string): Promise<KeyInfo[]>;
  removeKey(id: string, keyId: string): Promise<boolean>;
}
