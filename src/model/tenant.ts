// Tenants, their settings and their keys.
import { z } from 'zod';
import { type LiveOptions, MAX_LIMIT_BYTES } from '../../sandboxes/allocator/types.ts';
import { liveDebug } from './debug.ts';
import { count, duration, size, time } from './fields.ts';
import { Problem, quote } from './problem.ts';
import { GIB, KIB, MIB, TIB } from './size.ts';

/** Always exists. The admin key, and everyone in an open service, runs jobs as this tenant. */
export const DEFAULT_TENANT = 'default';
export const MAX_TENANTS = 10_000;
export const MAX_KEYS_PER_TENANT = 100;

export const MAX_TIME_MS = 60 * 60 * 1000;
export const MAX_OUTPUT_BYTES = 16 * MIB;
const MAX_JOBS_PER_SECOND = 1_000_000;
const MAX_QUEUED = 100_000;
const MAX_INTERPRETERS = 10_000;
const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_RETENTION_MS = 3650 * DAY_MS;

const settingFields = {
  budgetBytes: size(1, TIB).describe(
    'What the limits of its running jobs and kept interpreters may add up to: 512 MiB.',
  ),
  maxJobBytes: size(1, MAX_LIMIT_BYTES).describe('The largest limit of one job: 256 MiB, and never above the budget.'),
  maxTimeMs: duration(1, MAX_TIME_MS).describe('The longest time limit of one job: 60,000.'),
  maxOutputBytes: size(0, MAX_OUTPUT_BYTES).describe('The largest output limit of one job: 16 MiB.'),
  maxRunning: z
    .int()
    .min(1)
    .max(MAX_QUEUED)
    .nullable()
    .describe('How many of its jobs may have started and not ended: any.'),
  maxJobsPerSecond: z
    .int()
    .min(1)
    .max(MAX_JOBS_PER_SECOND)
    .nullable()
    .describe("Its new jobs, with a second's burst: any."),
  maxQueued: z.int().min(0).max(MAX_QUEUED).describe('How many jobs may wait: 1,000.'),
  maxQueuedBytes: size(4 * KIB, 4 * GIB).describe('What the requests of waiting jobs may add up to: 128 MiB.'),
  retentionMs: duration(1000, MAX_RETENTION_MS).describe('How long a job is kept after its end: 7 days.'),
  retentionBytes: size(4 * KIB, TIB).describe('What its stored jobs may add up to before the oldest go: 1 GiB.'),
  maxScriptBytes: size(0, TIB).describe('What the versions of its stored scripts may add up to: 64 MiB.'),
  maxInterpreters: z.int().min(0).max(MAX_INTERPRETERS).describe('How many interpreters it may keep: 16.'),
};

/** It takes all that a tenant is answered as, so that one can be read, changed and put back. */
export const tenantBody = z
  .strictObject({
    ...settingFields,
    id: z.string().describe('Must be the one in the path.'),
    debug: liveDebug,
    createdAt: z.string().describe('Ignored.'),
    warnings: z.array(z.string()).describe('Ignored.'),
  })
  .partial()
  .meta({ id: 'TenantSettings' });

export type TenantSettings = Required<Pick<z.infer<typeof tenantBody>, keyof typeof settingFields>>;

export const DEFAULT_SETTINGS: Readonly<TenantSettings> = {
  budgetBytes: 512 * MIB,
  maxJobBytes: 256 * MIB,
  maxTimeMs: 60_000,
  maxOutputBytes: MAX_OUTPUT_BYTES,
  maxRunning: null,
  maxJobsPerSecond: null,
  maxQueued: 1000,
  maxQueuedBytes: 128 * MIB,
  retentionMs: 7 * DAY_MS,
  retentionBytes: GIB,
  maxScriptBytes: 64 * MIB,
  maxInterpreters: 16,
};

/** No job may ask for more than the whole budget, or it could never start. */
export function completeSettings(given: Partial<TenantSettings>): TenantSettings {
  const settings = { ...DEFAULT_SETTINGS, ...given };
  return { ...settings, maxJobBytes: Math.min(settings.maxJobBytes, settings.budgetBytes) };
}

const settingValues = Object.fromEntries(Object.keys(settingFields).map((name) => [name, count]));

/** `debug` is what its jobs run with, unless their own request says otherwise. */
export const tenant = z
  .strictObject({
    id: z.string(),
    ...(settingValues as Record<keyof TenantSettings, typeof count>),
    maxRunning: count.nullable(),
    maxJobsPerSecond: count.nullable(),
    debug: liveDebug,
    createdAt: time,
    warnings: z.array(z.string()).optional().describe('Only in the answer to a body that had a name twice.'),
  })
  .meta({ id: 'Tenant' });

export type Tenant = z.infer<typeof tenant>;

/** One that an earlier release stored lacks the settings that came later. */
export function storedTenant({ id, ...stored }: Omit<Tenant, keyof TenantSettings> & Partial<TenantSettings>): Tenant {
  return { id, ...DEFAULT_SETTINGS, ...stored };
}

export function tenantRemoved(id: string): Problem {
  return new Problem('not_found', `The tenant ${quote(id)} has been removed.`);
}

export const keyInfo = z.strictObject({ id: z.string(), createdAt: time });

/** What may be shown of a key. */
export type KeyInfo = z.infer<typeof keyInfo>;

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
  /** Also revokes its keys, removes its scripts and interpreters, and cancels and removes its jobs. */
  remove(id: string): Promise<boolean>;
  /** Reaches its queued, running and later jobs. */
  configure(id: string, options: Partial<LiveOptions>): Promise<Tenant | null>;
  /** False if the key's tenant does not exist. */
  addKey(key: KeyRecord): Promise<boolean>;
  findKey(keyId: string): Promise<KeyRecord | null>;
  listKeys(id: string): Promise<KeyInfo[]>;
  removeKey(id: string, keyId: string): Promise<boolean>;
}
